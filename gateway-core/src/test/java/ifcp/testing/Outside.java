package ifcp.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Assumptions;

/** What a test needs from outside the project. It is skipped without that, or fails when {@code CI=true}. */
public final class Outside {
    private static final boolean CI = "true".equals(System.getenv("CI"));
    /** Whether the slow checks run too, which an everyday run leaves out. */
    public static final boolean THOROUGH = CI || Boolean.getBoolean("ifcp.thorough");

    public static final Path PROJECT = Path.of(System.getProperty("ifcp.root"));

    /** An ordinary user's path often lacks the last two. */
    private static final String PATH = System.getenv().getOrDefault("PATH", "/usr/bin:/bin") + ":/usr/sbin:/sbin";

    /** Below the ports that the kernel gives to connections, one of which could take ours before the test binds it. */
    private static final int FIRST_PORT = 20_000;

    private static final int PORTS = 12_000;
    private static final AtomicInteger NEXT_PORT = new AtomicInteger(new Random().nextInt(PORTS));

    /** The powers of root that a container may withhold. */
    public enum Capability {
        SETGID(6),
        SETUID(7),
        SETPCAP(8),
        NET_ADMIN(12),
        NET_RAW(13),
        SYS_ADMIN(21);

        private final int bit;

        Capability(int bit) {
            this.bit = bit;
        }
    }

    private Outside() {}

    /** The program's full path. It also checks what the program needs in turn. A name with a slash is a path. */
    public static String program(String name) {
        if (name.contains("/")) {
            Path file = PROJECT.resolve(name);
            requireAll(Needs.of(PROJECT.relativize(file).toString()));
            return file.toString();
        }
        Optional<Path> found = Arrays.stream(PATH.split(":", -1))
                .map(directory -> Path.of(directory, name).toAbsolutePath())
                .filter(file -> Files.isRegularFile(file) && Files.isExecutable(file))
                .findFirst();
        require(found.isPresent(), "needs the program " + name + Needs.remedy(name));
        requireAll(Needs.of(name));
        return found.orElseThrow().toString();
    }

    private static void requireAll(List<String> needs) {
        for (String need : needs) {
            if (need.startsWith("/")) require(Files.exists(Path.of(need)), "needs " + need + Needs.remedy(need));
            else program(need);
        }
    }

    public static void root() {
        require(System.getProperty("user.name").equals("root"), "needs root. Run the tests as root");
    }

    public static void rootWith(Capability... capabilities) throws IOException {
        root();
        Path status = Path.of("/proc/self/status");
        require(Files.exists(status), "needs Linux");
        long held = Long.parseUnsignedLong(Files.readString(status).replaceAll("(?s).*CapEff:\\s*(\\w+).*", "$1"), 16);
        for (Capability capability : capabilities)
            require(
                    (held >> capability.bit & 1) != 0,
                    "needs the capability CAP_" + capability + ". Start a container with --privileged");
    }

    /** File systems that only the test's own processes see. */
    public static void privateMounts() throws IOException, InterruptedException {
        rootWith(Capability.SYS_ADMIN);
        works("a mount namespace", "unshare", "--mount", program("mount"), "-t", "tmpfs", "probe", "/run");
    }

    /** Tries out something that the kernel may lack or forbid. */
    public static void works(String need, String... probe) throws IOException, InterruptedException {
        Run run = run(probe);
        require(run.status() == 0, "needs " + need + ": " + run.output().strip());
    }

    /** Captures are other people's work and not part of the project, so CI too may lack them. */
    public static Path capture(String name) {
        Path file = PROJECT.resolveSibling("shared").resolve("captures").resolve(name);
        Assumptions.assumeTrue(Files.exists(file), "needs the capture " + name);
        return file;
    }

    public static void require(boolean present, String reason) {
        if (!present && CI) throw new AssertionError(reason);
        Assumptions.assumeTrue(present, reason);
    }

    /** Checks for the program, which then finds other programs wherever {@link #program} does. */
    public static ProcessBuilder process(List<String> command) {
        List<String> words = new ArrayList<>(command);
        words.set(0, program(command.getFirst()));
        ProcessBuilder builder = new ProcessBuilder(words);
        builder.environment().put("PATH", PATH);
        return builder;
    }

    /** A program's exit status, and its standard output and error together. */
    public record Run(int status, String output) {}

    /** Runs a program in the project's directory, and ends it if it takes more than four minutes. */
    public static Run run(String... command) throws IOException, InterruptedException {
        ProcessBuilder builder = process(List.of(command));
        Path log = Files.createTempFile("ifcp-test", ".log");
        Process process = builder.directory(PROJECT.toFile())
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

    public static void requireThoroughRun() {
        Assumptions.assumeTrue(THOROUGH, "is slow, and runs with -Difcp.thorough=true or CI=true");
    }

    /** A TCP port of loopback that was free a moment ago, and that no recent call has returned. */
    public static int freePort() throws IOException {
        for (int tried = 0; tried < PORTS; tried++) {
            int port = FIRST_PORT + NEXT_PORT.getAndIncrement() % PORTS;
            try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
                return socket.getLocalPort();
            } catch (BindException _) {
                // Another program has it.
            }
        }
        throw new IOException("no port of loopback is free");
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
