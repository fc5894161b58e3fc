package ifcp.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Assumptions;

/** What a test needs from outside the project. It is skipped without that, or fails when {@code CI=true}. */
public final class Outside {
    public static final Path PROJECT = Path.of(System.getProperty("ifcp.root"));

    private Outside() {}

    /** The program's full path. */
    public static String program(String name) {
        Optional<Path> found = Arrays.stream((System.getenv("PATH") + ":/usr/sbin:/sbin").split(":", -1))
                .map(directory -> Path.of(directory, name))
                .filter(Files::isExecutable)
                .findFirst();
        require(found.isPresent(), "needs the program " + name);
        return found.orElseThrow().toString();
    }

    public static void root() {
        require(System.getProperty("user.name").equals("root"), "needs root");
    }

    /** Captures are other people's work and not part of the project, so CI too may lack them. */
    public static Path capture(String name) {
        Path file = PROJECT.resolveSibling("shared").resolve("captures").resolve(name);
        Assumptions.assumeTrue(Files.exists(file), "needs the capture " + name);
        return file;
    }

    private static void require(boolean present, String reason) {
        if (!present && "true".equals(System.getenv("CI"))) throw new AssertionError(reason);
        Assumptions.assumeTrue(present, reason);
    }

    /** A program's exit status, and its standard output and error together. */
    public record Run(int status, String output) {}

    /** Runs a program in the project's directory, and ends it if it takes more than four minutes. */
    public static Run run(String... command) throws IOException, InterruptedException {
        Path log = Files.createTempFile("ifcp-test", ".log");
        Process process = new ProcessBuilder(command)
                .directory(PROJECT.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        try {
            process.getOutputStream().close();
            boolean ended = process.waitFor(4, TimeUnit.MINUTES);
            return new Run(ended ? process.exitValue() : -1, new String(Files.readAllBytes(log), UTF_8));
        } finally {
            process.descendants().forEach(ProcessHandle::destroy);
            process.destroy();
            Files.delete(log);
        }
    }

    /** A TCP port of loopback that was free a moment ago. */
    public static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }

    /** Waits for another process, whose clock a test cannot inject. */
    public static void await(String what, Callable<Boolean> condition) throws Exception {
        await(what, Duration.ofMinutes(1), condition);
    }

    public static void await(String what, Duration patience, Callable<Boolean> condition) throws Exception {
        for (long start = System.nanoTime(); !condition.call(); ) {
            if (System.nanoTime() - start > patience.toNanos())
                throw new AssertionError("not within " + patience.toSeconds() + " s: " + what);
            Thread.sleep(50);
        }
    }
}
