package ifcp.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import ifcp.testing.Outside;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;

/** Two sites in namespaces of their own, joined by one link. A Linux host is at the near one, and its disk at the far one. */
final class TwoLabs implements AutoCloseable {
    static final String HOST = "20:00:52:54:00:fc:00:01";
    static final String DISK = "20:00:52:54:00:fc:00:11";
    static final String MARK = "PLAINTEXT-ON-THE-WIRE";

    private static final int WRITTEN = 4 << 20;

    /** Writes and reads back until the block after its data says stop. Each piece has a mark that a capture would show. */
    private static final String WRITER = """
            dd if=/dev/zero of=/tmp/mirror bs=1M count=4 2>/dev/null
            round=0
            until dd if=/dev/sda bs=4k skip=1024 count=1 iflag=direct 2>/dev/null | grep -q stop; do
              { echo %s; dd if=/dev/urandom bs=256k count=1 2>/dev/null; } | head -c 262144 >/tmp/piece
              at=$((round * 7 %% 16))
              dd if=/tmp/piece of=/tmp/mirror bs=256k seek=$at conv=notrunc 2>/dev/null
              dd if=/tmp/piece of=/dev/sda bs=256k seek=$at oflag=direct 2>/dev/null || exit 1
              dd if=/dev/sda bs=256k skip=$at count=1 iflag=direct 2>/dev/null | cmp - /tmp/piece || exit 2
              round=$((round + 1))
              echo GUEST round $round
            done
            dmesg | grep 'I/O error' && exit 3
            sha256sum /tmp/mirror""".formatted(MARK);

    /** The same with one large write after another, so that nearly every moment is in the middle of one. */
    static final String LARGE_WRITER = """
            head -c 4m /dev/urandom >/tmp/mirror
            round=0
            until dd if=/dev/sda bs=4k skip=1024 count=1 iflag=direct 2>/dev/null | grep -q stop; do
              dd if=/tmp/mirror of=/dev/sda bs=4M oflag=direct 2>/dev/null || exit 1
              round=$((round + 1))
              echo GUEST round $round
            done
            sha256sum /tmp/mirror""";

    final Lab near;
    final Lab far;
    final Path directory;
    private final Path image;
    private Process host;

    TwoLabs(Path directory) throws Exception {
        Lab.requireOfKernel("bridges", "ip link add one type bridge");
        Lab.requireTunDevices();
        this.directory = directory;
        near = new Lab(Files.createDirectory(directory.resolve("near")));
        far = new Lab(Files.createDirectory(directory.resolve("far")));
        image = Files.write(directory.resolve("disk.img"), new byte[32 << 20]);
        near.ethernet("fc1", "host");
        far.ethernet("fc2", "array");
    }

    static void requireCuts() throws Exception {
        Lab.requireOfKernel("nftables in the kernel", "nft add table inet probe");
    }

    /** The near end is .1 of the subnet, and the far end .2. */
    void link(String name, String subnet) throws Exception {
        near.ip("link add %1$s type veth peer name %1$s netns %2$d".formatted(name, far.pid()));
        address(name, subnet);
    }

    void address(String name, String subnet) throws Exception {
        for (Lab site : List.of(near, far)) {
            site.ip("address add %s.%d/24 dev %s".formatted(subnet, numberOf(site), name));
            site.ip("link set " + name + " up");
        }
    }

    int numberOf(Lab site) {
        return site == near ? 1 : 2;
    }

    Path config(Lab site, String settings) throws IOException {
        return Files.writeString(site.directory.resolve("gateway.yaml"), """
                name: gw%1$d
                wwn: 10:00:52:54:00:fe:00:0%1$d
                dataDir: .
                time: {trustHostClock: true}
                ports: [{fcoe: fc%1$d}]
                """.formatted(numberOf(site)) + settings);
    }

    /** With the file that was last written for the site. */
    void startGateway(Lab site) throws Exception {
        site.start("gateway", Programs.IFCP, "run", "gateway.yaml");
        site.programs.awaitLog("gateway", "Registered with");
    }

    /** Runs a command of the site's gateway. */
    Outside.Run ifcp(Lab site, String command) throws Exception {
        return site.run((Programs.IFCP + " " + command + " --data " + site.directory).split(" ", -1));
    }

    /** Packets vanish in both directions, as on a real link, where no sender is told. */
    void cut(String link) throws Exception {
        for (Lab site : List.of(near, far))
            site.succeed(
                    Outside.program("nft"),
                    "table inet cut { chain in { type filter hook input priority 0; iifname %s drop; }; }"
                            .formatted(link));
    }

    void mend() throws Exception {
        for (Lab site : List.of(near, far)) site.succeed(Outside.program("nft"), "delete table inet cut");
    }

    void startWriting() throws Exception {
        startWriting(WRITER);
    }

    void startWriting(String job) throws Exception {
        far.startGuest("target", "array", 11, "--disk", image.toString());
        host = near.startGuest("initiator", "host", 1, "--run", job);
        awaitWrites();
    }

    /** Waits for writes that began after this call. */
    void awaitWrites() throws Exception {
        long wanted = near.programs
                        .log("initiator")
                        .lines()
                        .filter(line -> line.startsWith("GUEST round"))
                        .count()
                + 3;
        try {
            near.programs.awaitLog("initiator", "GUEST round " + wanted + "\n", Duration.ofMinutes(2));
        } catch (AssertionError stuck) {
            throw new AssertionError(stuck.getMessage() + "\n" + logs(), stuck);
        }
    }

    void assertAllWasWritten() throws Exception {
        try (FileChannel disk = FileChannel.open(image, StandardOpenOption.WRITE)) {
            disk.write(UTF_8.encode("stop\n"), WRITTEN);
        }
        near.assertHostWrote(host, image, WRITTEN);
    }

    String logs() throws IOException {
        return (near.programs.allLogs() + far.programs.allLogs()).replaceAll("(GUEST round \\d+\n)+", "$1");
    }

    @Override
    public void close() throws InterruptedException {
        near.close();
        far.close();
    }
}
