package ifcp.server;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.Outside;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.SequencedMap;
import java.util.concurrent.TimeUnit;

/** The processes of one test, each with a log. Closing ends them in reverse order. */
final class Programs implements AutoCloseable {
    static final String IFCP = Outside.PROJECT.resolve("bin/ifcp").toString();

    private final Path directory;
    private final SequencedMap<String, Process> running = new LinkedHashMap<>();

    Programs(Path directory) {
        this.directory = directory;
    }

    Process start(String name, List<String> command) throws IOException {
        Process process = Outside.process(command)
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectOutput(directory.resolve(name + ".log").toFile())
                .start();
        running.put(name, process);
        return process;
    }

    String log(String name) throws IOException {
        return new String(Files.readAllBytes(directory.resolve(name + ".log")), UTF_8);
    }

    String allLogs() throws IOException {
        StringBuilder all = new StringBuilder();
        for (String name : running.keySet())
            all.append("--- ").append(name).append('\n').append(log(name));
        return all.toString();
    }

    void awaitLog(String name, String text) throws Exception {
        awaitLog(name, text, Duration.ofMinutes(1));
    }

    void awaitLog(String name, String text, Duration patience) throws Exception {
        try {
            Outside.await(
                    name + " says " + text,
                    patience,
                    () -> !running.get(name).isAlive() || log(name).contains(text));
        } catch (AssertionError late) {
            throw new AssertionError(late.getMessage() + "\n" + allLogs(), late);
        }
        if (!log(name).contains(text))
            throw new AssertionError(name + " ended without saying " + text + "\n" + allLogs());
    }

    void signal(String name, String signal) throws Exception {
        assertThat(Outside.run(
                                "sh",
                                "-c",
                                "kill -" + signal + " " + running.get(name).pid())
                        .status())
                .isZero();
    }

    /** Sends SIGKILL. */
    void kill(String name) throws InterruptedException {
        running.get(name).destroyForcibly().waitFor();
    }

    /** Sends SIGTERM, and returns the exit status. */
    int stop(String name) throws InterruptedException {
        Process process = running.get(name);
        process.destroy();
        if (!process.waitFor(15, TimeUnit.SECONDS)) process.destroyForcibly();
        return process.waitFor();
    }

    @Override
    public void close() throws InterruptedException {
        for (String name : running.reversed().keySet()) stop(name);
    }
}
