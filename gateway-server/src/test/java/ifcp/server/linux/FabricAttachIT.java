package ifcp.server.linux;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Wwn;
import ifcp.server.fixture.Lab;
import ifcp.server.fixture.Pcap;
import ifcp.server.fixture.Programs;
import ifcp.server.fixture.TwoLabs;
import ifcp.testing.Outside;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Linux's FCoE initiator and FC target on a "switch", which is a gateway with a name service of its own. The two guests
 * boot once, and the gateways on their Ethernets change under them.
 */
class FabricAttachIT {
    private static final int ROUND = 1 << 20;
    private static final String GUEST_NODE = "525400fc0001";
    private static final String GATEWAY_NODE = "020000fe0001";
    private static final String VIRTUAL_PORT = "2000525400fc0091";
    private static final String SHARED = "isns: {servers: '127.0.0.1:3205'}\n";

    /** The first keep-alive of an N_Port comes after 90 s. {@code FcoeUplinkTest} has one that was recorded this way. */
    private static final boolean AWAITS_PORT_KEEP_ALIVES = Boolean.getBoolean("ifcp.portKeepAlives");

    /** Each round waits for its name in the block after the data, so that no write is under way while gateways change. */
    private static final String JOB = """
            for port in /sys/class/fc_remote_ports/*; do echo 600 >$port/dev_loss_tmo; done
            host=$(echo /sys/class/fc_host/host*)
            echo %1$s:1000525400fc0091 >$host/vport_create
            for round in 1 2 3; do
              until dd if=/dev/sda bs=4k skip=768 count=1 iflag=direct 2>/dev/null | grep -q go$round; do sleep 0.5; done
              [ $round = 1 ] && echo %1$s:1000525400fc0091 >$host/vport_delete
              head -c 1m /dev/urandom >/tmp/piece
              dd if=/tmp/piece of=/dev/sda bs=256k seek=$((4 * round - 4)) oflag=direct 2>/dev/null || exit 1
              dd if=/dev/sda bs=256k skip=$((4 * round - 4)) count=4 iflag=direct 2>/dev/null | cmp - /tmp/piece || exit 2
              cat /tmp/piece >>/tmp/mirror
              echo GUEST round $round
            done
            sha256sum /tmp/mirror""".formatted(VIRTUAL_PORT);

    private Lab lab;
    private Path image;

    @BeforeEach
    void start(@TempDir Path directory) throws Exception {
        lab = new Lab(directory);
        image = Files.write(directory.resolve("disk.img"), new byte[32 << 20]);
    }

    @AfterEach
    void stop() throws InterruptedException {
        if (lab != null) lab.close();
    }

    @Test
    void aHostWritesWithASwitchAtItsOwnSiteAtBothSitesAndAtTheTargets() throws Exception {
        Lab.requireGuests();
        Lab.requireCapture();
        lab.ethernet("fc1", "host");
        lab.ethernet("fc2", "array");
        for (int site = 1; site <= 2; site++) {
            lab.ip("link add up%1$d address 02:00:00:fe:00:0%1$d mtu 2500 up type veth peer name up%1$d-sw mtu 2500"
                    .formatted(site));
            lab.ip("link set up%1$d-sw master fc%1$d-br up".formatted(site));
        }
        startCapture();

        lab.start("isns", Programs.IFCP, "isns-server", "--listen", "127.0.0.1", "--data", "isns", "--open-zoning");
        startSwitch(1, 3);
        startGateway("near", 1, SHARED + "ports: [{fabric: up1}]");
        startGateway("far", 2, SHARED + "ports: [{fcoe: fc2}]");
        awaitRegistered("switch1", "near", "far");
        lab.startGuest("target", "array", 11, "--disk", image.toString());
        Process host = lab.startGuest("initiator", "host", 1, "--run", JOB);
        lab.programs.awaitLog("near", "has logged in to the switch");
        Path config = lab.directory.resolve("near/gateway.yaml");
        Files.writeString(config, Files.readString(config).replace("ports: [{fabric: up1}]", uplink(1, TwoLabs.HOST)));
        lab.programs.signal("near", "HUP");

        lab.programs.awaitLog("switch1", Wwn.parse(VIRTUAL_PORT) + " logged in", Duration.ofMinutes(2));
        awaitKeepAlives();
        round(1);
        assertThat(ifcp("near", 1, "ports"))
                .contains("to the switch 10:00:52:54:00:fe:00:03")
                .containsPattern("up1 .*not supported")
                .containsPattern(TwoLabs.HOST + " +\\w{6} +exported")
                .containsPattern(TwoLabs.DISK + " +\\w{6} +up +" + TwoLabs.HOST);
        assertThat(ifcp("near", 1, "why " + TwoLabs.HOST + " " + TwoLabs.DISK)).containsPattern("zoned at switch +ok");

        assertThat(lab.programs.stop("far")).isZero();
        // Each Ethernet's forwarder keeps its WWN, since Linux selects none while it remembers two fabrics.
        startSwitch(2, 2);
        startGateway("far-attached", 4, SHARED + uplink(2, TwoLabs.DISK));
        round(2);
        assertThat(lab.programs.log("far-attached")).contains(TwoLabs.HOST + " has a proxy on up2", " is open");

        Path crashSign = lab.directory.resolve("near/uplinks-1000525400fe0001");
        assertThat(crashSign).exists();
        assertThat(lab.programs.stop("near")).isZero();
        assertThat(crashSign).doesNotExist();
        assertThat(lab.programs.stop("switch1")).isZero();
        lab.programs.stop("tcpdump");
        startGateway("near-direct", 3, SHARED + "ports: [{fcoe: fc1}]");
        round(3);
        assertThat(lab.programs.log("near-direct")).contains(" is open");
        lab.assertHostWrote(host, image, 3 * ROUND);

        assertThat(lab.programs.allLogs()).doesNotContain("ERROR", "bad_");
        assertFramesAgreeWithLinux();
        assertTsharkFindsNothingMalformed();
    }

    /** Without FCP, and with small slots in the kernel's ring, so that a burst of data crowds no other frame out. */
    private void startCapture() throws Exception {
        String filter = "ether proto 0x8914 or (ether proto 0x8906 and ether[36] != 8)";
        lab.start(
                "tcpdump",
                ("tcpdump -Z root -B 16384 -s 2600 -U --immediate-mode -i fc1 -w switch.pcap " + filter)
                        .split(" ", -1));
        lab.programs.awaitLog("tcpdump", "listening");
    }

    private static String uplink(int site, String export) {
        return "ports: [{fabric: up%d, export: ['%s']}]".formatted(site, export);
    }

    private void startSwitch(int site, int number) throws IOException {
        startGateway(
                "switch" + site,
                number,
                "isns: {serve: {listen: '127.0.0.1:321%1$d', openZoning: true}}\nports: [{fcoe: fc%1$d}]"
                        .formatted(site));
    }

    private void startGateway(String name, int number, String settings) throws IOException {
        Path config = lab.config(number, "time: {trustHostClock: true}\n" + settings);
        Path own = Files.move(
                config, Files.createDirectory(lab.directory.resolve(name)).resolve("gateway.yaml"));
        lab.start(name, Programs.IFCP, "run", own.toString());
    }

    private void awaitRegistered(String... gateways) throws Exception {
        for (String name : gateways) lab.programs.awaitLog(name, "Registered with");
    }

    private String ifcp(String gateway, int number, String command) throws Exception {
        return lab.succeed("%s %s --admin 127.0.0.1:842%d --data %s"
                .formatted(Programs.IFCP, command, number, lab.directory.resolve(gateway))
                .split(" ", -1));
    }

    private void round(int number) throws Exception {
        try (FileChannel disk = FileChannel.open(image, StandardOpenOption.WRITE)) {
            disk.write(StandardCharsets.UTF_8.encode("go" + number + "\n"), 3 * ROUND);
        }
        lab.programs.awaitLog("initiator", "GUEST round " + number, Duration.ofMinutes(2));
    }

    /** One kind of FIP frame that an end node sends, and the fields in which two nodes must differ. */
    private enum Kind {
        FLOGI("10000002000100268000 0724 .{36} (....) .{52} (.{32}) .* "),
        FDISC("10000002000100268000 0824 .{36} (....) .{52} (.{32}) .* "),
        LOGO("100000020001000d8000 090b .{14} (.{6}) .{16} (....) .{22} (.{22}) 02020efc00 (.{6})"),
        NODE_KEEP_ALIVE("10000003000100028000 0202 (.{12})"),
        PORT_KEEP_ALIVE("10000003000100078000 0202 (.{12}) 0b050efc00 (.{6}) 00 (.{22})");

        private final Pattern pattern;

        Kind(String layout) {
            pattern = Pattern.compile(layout, Pattern.COMMENTS);
        }

        /** The node's first frame of this kind, with its own names, addresses and OX_ID blanked. */
        Optional<String> firstOf(String node, List<String> frames) {
            for (String frame : frames) {
                if (!frame.startsWith("8914", 24)) continue;
                String packet = frame.substring(28, 48 + 8 * Integer.parseInt(frame, 40, 44, 16));
                Matcher found = pattern.matcher(packet);
                if (!found.matches()
                        || !(this == PORT_KEEP_ALIVE ? found.group(1).equals(node) : frame.startsWith(node, 12)))
                    continue;
                StringBuilder blanked = new StringBuilder(packet);
                for (int group = 1; group <= found.groupCount(); group++)
                    blanked.replace(
                            found.start(group),
                            found.end(group),
                            "x".repeat(found.group(group).length()));
                boolean fromGrantedMac = frame.startsWith("0efc00", 12);
                return Optional.of(frame.substring(0, 12) + (fromGrantedMac ? " granted " : " node ") + blanked);
            }
            return Optional.empty();
        }
    }

    /** The capture so far. Its last frame may be half written. */
    private List<String> captured() throws IOException {
        try {
            return Pcap.read(lab.directory.resolve("switch.pcap"));
        } catch (IndexOutOfBoundsException _) {
            return List.of();
        }
    }

    private void awaitKeepAlives() throws Exception {
        Kind last = AWAITS_PORT_KEEP_ALIVES ? Kind.PORT_KEEP_ALIVE : Kind.NODE_KEEP_ALIVE;
        Outside.await("both nodes send a keep-alive", Duration.ofMinutes(3), () -> {
            List<String> frames = captured();
            return last.firstOf(GUEST_NODE, frames).isPresent()
                    && last.firstOf(GATEWAY_NODE, frames).isPresent();
        });
    }

    private void assertFramesAgreeWithLinux() throws IOException {
        List<String> frames = captured();
        for (Kind kind : Kind.values()) {
            if (kind == Kind.PORT_KEEP_ALIVE && !AWAITS_PORT_KEEP_ALIVES) continue;
            assertThat(kind.firstOf(GATEWAY_NODE, frames))
                    .as(kind.name())
                    .isPresent()
                    .isEqualTo(kind.firstOf(GUEST_NODE, frames));
        }
    }

    private void assertTsharkFindsNothingMalformed() throws Exception {
        List<String> decoded = Outside.run(
                        "tshark",
                        "-r",
                        lab.directory.resolve("switch.pcap").toString(),
                        "-Y",
                        "fip || fcels || fcct || fcdns",
                        "-T",
                        "fields",
                        "-e",
                        "_ws.col.Info",
                        "-e",
                        "_ws.malformed",
                        "-e",
                        "fcoe.crc.status")
                .output()
                .lines()
                .toList();
        assertThat(String.join("\n", decoded))
                .contains("VLAN Request", "Solicitation", "FLOGI", "FDISC", "Keep-Alive", "LOGO", "GID_PN", "RFT_ID");
        assertThat(decoded).noneMatch(line -> line.contains("Malformed") || line.endsWith("\t0"));
    }
}
