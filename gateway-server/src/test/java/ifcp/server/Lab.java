package ifcp.server;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.Outside;
import ifcp.testing.Outside.Capability;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** A network namespace of the test's own, with gateways as real processes and Linux guests as their devices. */
final class Lab implements AutoCloseable {
    private static final String GUEST =
            Outside.PROJECT.resolve("lab/fcoe-guest").toString();
    static final String OWN_SERVICES = "isns: {servers: '127.0.0.1:3205'}\ntime: {servers: '127.0.0.1:10123'}\n";

    /** Kept, so that a download that fails is not tried again by every test. */
    private static Outside.Run guestPreparation;

    final Programs programs;
    final Path directory;
    private final long pid;
    private final List<String> enter;

    Lab(Path directory) throws Exception {
        requireNamespaces();
        this.directory = directory;
        programs = new Programs(directory);
        // The namespace lasts as long as this process, which ends with its input.
        Process holder = programs.start("namespace", List.of("unshare", "--net", "sh", "-c", "echo made; exec cat"));
        programs.awaitLog("namespace", "made");
        pid = holder.pid();
        enter = List.of("nsenter", "--net", "--target", Long.toString(holder.pid()));
        ip("link set lo up");
    }

    private static void requireNamespaces() throws Exception {
        Outside.rootWith(Capability.SYS_ADMIN, Capability.NET_ADMIN, Capability.NET_RAW);
        Stream.of("nsenter", "sh", "cat", Programs.IFCP).forEach(Outside::program);
        requireOfKernel("network namespaces with veth devices", "ip link add one type veth peer name two");
    }

    /** Tries a command in a network namespace that ends with it. */
    static void requireOfKernel(String need, String command) throws Exception {
        Outside.rootWith(Capability.SYS_ADMIN, Capability.NET_ADMIN);
        Outside.program(command.substring(0, command.indexOf(' ')));
        Outside.works(need, "unshare", "--net", Outside.program("sh"), "-c", command);
    }

    static void requireTunDevices() throws Exception {
        requireOfKernel("/dev/net/tun", "ip tuntap add one mode tap");
    }

    /** Builds the guest if need be. That downloads a kernel, which no program in a lab's namespace could. */
    static void requireGuests() throws Exception {
        requireTunDevices();
        if (guestPreparation == null) guestPreparation = Outside.run(GUEST, "prepare");
        Outside.require(
                guestPreparation.status() == 0,
                "needs a Linux guest, and `lab/fcoe-guest prepare` did not finish: "
                        + guestPreparation.output().strip());
    }

    static void requireCapture() throws Exception {
        // tcpdump sets its user and groups, even if it stays root.
        Outside.rootWith(Capability.SETUID, Capability.SETGID);
        Stream.of("tcpdump", "tshark").forEach(Outside::program);
    }

    private List<String> inside(String... command) {
        List<String> words = new ArrayList<>(enter);
        words.add(Outside.program(command[0]));
        words.addAll(List.of(command).subList(1, command.length));
        return words;
    }

    Outside.Run run(String... command) throws Exception {
        return Outside.run(inside(command).toArray(String[]::new));
    }

    /** Of the process that holds the namespace. */
    long pid() {
        return pid;
    }

    /** Returns the program's output. */
    String succeed(String... command) throws Exception {
        Outside.Run run = run(command);
        assertThat(run.status()).as(run.output()).isZero();
        return run.output();
    }

    void ip(String arguments) throws Exception {
        assertThat(run((Outside.program("ip") + " " + arguments).split(" ", -1)))
                .isEqualTo(new Outside.Run(0, ""));
    }

    /** An Ethernet switch that joins a gateway's interface to TAP devices for guests. */
    void ethernet(String gatewayEnd, String... taps) throws Exception {
        requireOfKernel("bridges", "ip link add one type bridge");
        if (taps.length > 0) requireTunDevices();
        ip("link add %s-br mtu 2500 up type bridge".formatted(gatewayEnd));
        cable(gatewayEnd);
        for (String tap : taps) {
            ip("tuntap add %s mode tap".formatted(tap));
            ip("link set %s mtu 2500 txqueuelen 50000 master %s-br up".formatted(tap, gatewayEnd));
        }
    }

    void cable(String gatewayEnd) throws Exception {
        ip("link add %1$s mtu 2500 up type veth peer name %1$s-sw mtu 2500".formatted(gatewayEnd));
        ip("link set %1$s-sw master %1$s-br up".formatted(gatewayEnd));
    }

    /** chronyd and the iSNS server, as {@link #OWN_SERVICES} names them. */
    void startServices() throws Exception {
        startServices("--open-zoning");
    }

    void startServices(String... isnsOptions) throws Exception {
        Path config = Files.writeString(directory.resolve("chrony.conf"), """
                port 10123
                bindaddress 127.0.0.1
                allow 127.0.0.1
                local stratum 5
                cmdport 0
                bindcmdaddress /
                pidfile %s/chrony.pid
                """.formatted(directory));
        programs.start("chrony", inside(Outside.program("chronyd"), "-x", "-d", "-u", "root", "-f", config.toString()));
        start(
                "isns",
                Stream.concat(
                                Stream.of(Programs.IFCP, "isns-server", "--listen", "127.0.0.1", "--data", "isns"),
                                Stream.of(isnsOptions))
                        .toArray(String[]::new));
        programs.awaitLog("isns", "listens");
    }

    Process start(String name, String... command) throws IOException {
        return programs.start(name, inside(command));
    }

    /** Runs a command of the iSNS server's API, which must succeed. */
    String admin(String command) throws Exception {
        List<String> words = new ArrayList<>(List.of(Programs.IFCP));
        words.addAll(List.of(command.split(" ", -1)));
        words.addAll(List.of("--data", directory.resolve("isns").toString()));
        return succeed(words.toArray(String[]::new));
    }

    Path config(int number, String settings) throws IOException {
        return Files.writeString(directory.resolve("gw" + number + ".yaml"), """
                name: gw%1$d
                wwn: 10:00:52:54:00:fe:00:0%1$d
                dataDir: .
                portal: 127.0.0.1:342%1$d
                admin: {listen: '127.0.0.1:842%1$d'}
                """.formatted(number) + settings);
    }

    void startGateway(int number, String settings) throws Exception {
        programs.start(
                "gw" + number,
                inside(Programs.IFCP, "run", config(number, settings).toString()));
        programs.awaitLog("gw" + number, "Registered with");
    }

    Process startGuest(String role, String tap, int number, String... options) throws Exception {
        requireGuests();
        List<String> command = new ArrayList<>(inside(GUEST, role, tap, Integer.toString(number)));
        command.addAll(List.of(options));
        return programs.start(role, command);
    }

    /** Waits for a host to write, read back and compare, and checks that the image holds what it wrote. */
    void assertHostWrote(Process host, Path image, int length) throws Exception {
        assertThat(host.waitFor(3, TimeUnit.MINUTES) && host.exitValue() == 0)
                .as(programs.allLogs())
                .isTrue();
        byte[] digest = MessageDigest.getInstance("SHA-256").digest(Arrays.copyOf(Files.readAllBytes(image), length));
        assertThat(programs.log("initiator")).contains(hex(digest));
    }

    void startCapture() throws Exception {
        requireCapture();
        programs.start(
                "tcpdump",
                inside(
                        Outside.program("tcpdump"),
                        "-Z",
                        "root",
                        "-B",
                        "65536",
                        "-U",
                        "-i",
                        "lo",
                        "-w",
                        "wan.pcap",
                        "tcp portrange 3421-3422 or tcp port 3205 or tcp port 3225"));
        programs.awaitLog("tcpdump", "listening");
    }

    /** What tshark makes of the iFCP and iSNS traffic so far. */
    String decode(String filter, String... fields) throws Exception {
        List<String> command = new ArrayList<>(List.of(
                "tshark",
                "-r",
                directory.resolve("wan.pcap").toString(),
                "-o",
                "fc.reassemble:FALSE",
                "-d",
                "tcp.port==3225,fcip",
                "-Y",
                filter,
                "-T",
                "fields"));
        for (String field : fields) command.addAll(List.of("-e", field));
        return Outside.run(command.toArray(String[]::new)).output();
    }

    void assertIsnsIsWellFormed() throws Exception {
        // tshark 4.0 wants 3 bytes for attributes 65 and 69 and 4 bytes for 2069, where RFC 4171 has 4 and 8.
        String wrongLength = "_ws.expert.message matches \"should be [^3]\" && !(isns.attr.tag == 2069)";
        String faults = decode(
                "tcp.port == 3205 && (_ws.malformed || (" + wrongLength + "))",
                "frame.number",
                "_ws.col.Info",
                "_ws.expert.message");
        assertThat(faults).doesNotContainPattern("(?m)^(\\d|tshark: (?!The file .* cut short))");
    }

    @Override
    public void close() throws InterruptedException {
        programs.close();
    }
}
