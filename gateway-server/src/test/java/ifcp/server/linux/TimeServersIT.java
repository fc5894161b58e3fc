package ifcp.server.linux;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.server.fixture.Lab;
import ifcp.server.fixture.Programs;
import ifcp.testing.Outside;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A gateway that finds chronyd, in another network namespace, by a name with two addresses and by anycast. */
class TimeServersIT {
    /** chronyd does not answer a request that is addressed to a group, so the kernel readdresses it. */
    private static final String READDRESS =
            "add table ip ntp; add chain ip ntp anycast { type filter hook prerouting priority raw; }; "
                    + "add rule ip ntp anycast ip daddr 224.0.1.1 udp dport 123 ip daddr set 192.0.2.2";

    @Test
    void chronyIsFoundThroughAGroupAndBehindADeadAddress(@TempDir Path here, @TempDir Path there) throws Exception {
        try (Lab site = new Lab(here);
                Lab server = new Lab(there)) {
            site.ip("link add lan up type veth peer name lan netns " + server.pid());
            site.ip("address add 192.0.2.1/24 dev lan");
            server.ip("link set lan up");
            server.ip("address add 192.0.2.2/24 dev lan");
            server.ip("address add 224.0.1.1/32 dev lan autojoin");
            server.succeed("nft", READDRESS);
            server.start(
                    "chrony",
                    "chronyd",
                    "-x",
                    "-d",
                    "-u",
                    "root",
                    "local stratum 5",
                    "allow",
                    "cmdport 0",
                    "bindcmdaddress /",
                    "pidfile " + there.resolve("pid"));
            Outside.await(
                    "chronyd listens",
                    () -> server.succeed("cat", "/proc/net/udp").contains(":007B"));
            Path hosts = Files.writeString(here.resolve("hosts"), "127.0.0.9 ntp\n192.0.2.2 ntp\n");
            String settings = "isns: {servers: 127.0.0.1}\nports: [{disk: %s, size: 1MiB}]\ntime: %s";

            site.start(
                    "anycast",
                    Programs.IFCP,
                    "run",
                    site.config(
                                    1,
                                    settings.formatted(
                                            "one",
                                            "{servers: 224.0.1.1, anycast: {from: 192.0.2.0/24, interface: lan}}"))
                            .toString());
            site.start(
                    "named",
                    "env",
                    "JDK_JAVA_OPTIONS=-Djdk.net.hosts.file=" + hosts,
                    Programs.IFCP,
                    "run",
                    site.config(2, settings.formatted("two", "{servers: [224.0.1.1, ntp]}"))
                            .toString());

            site.programs.awaitLog("anycast", "Time is synchronized with 224.0.1.1:123 (192.0.2.2)");
            site.programs.awaitLog("named", "Time is synchronized with ntp:123 (192.0.2.2)");
            assertThat(site.programs.log("named"))
                    .contains(
                            "No time from ntp:123 (127.0.0.9)",
                            "it is a multicast group. To use it, set time.anycast.from");
        }
    }
}
