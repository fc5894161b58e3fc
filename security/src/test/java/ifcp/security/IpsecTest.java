package ifcp.security;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ifcp.core.io.PeerIdentity;
import ifcp.core.io.Subnet;
import io.netty.channel.embedded.EmbeddedChannel;
import java.io.IOException;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What needs no strongSwan. IpsecIT and SecurityIT run the rest against it. */
class IpsecTest {
    private static final IpsecPolicy.End NEAR =
            new IpsecPolicy.End(InetAddress.ofLiteral("10.9.0.1"), InetAddress.ofLiteral("192.0.2.1"));
    private static final IpsecPolicy.End FAR =
            new IpsecPolicy.End(InetAddress.ofLiteral("fd00::2"), InetAddress.ofLiteral("192.0.2.2"));

    @TempDir
    Path directory;

    private IpsecPolicy policy(String key) throws IOException {
        Path file = Files.writeString(directory.resolve("psk"), key);
        return new IpsecPolicy(
                NEAR, List.of(new IpsecPolicy.Peer(FAR, Optional.of(file))), OptionalInt.of(7), Duration.ofHours(1));
    }

    @Test
    void aPeersEndIsTheMirrorImageAndOnlyItsOwnerReadsTheKey() throws IOException {
        IpsecPolicy policy = policy("}\"".repeat(10) + "\r\n");

        Path written = Swanctl.write(policy.seenFrom(policy.peers().getFirst()), Optional.empty(), directory)
                .getFirst();

        assertThat(written).hasFileName("ifcp-fd00__2.conf");
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(written)))
                .isEqualTo("rw-------");
        assertThat(Files.readAllLines(written))
                .map(String::strip)
                .contains(
                        "local_addrs = 192.0.2.2",
                        "local_ts = fd00::2",
                        "remote_ts = 10.9.0.1",
                        "if_id_out = 7",
                        "rekey_time = 3600s",
                        "secret = 0x" + "7d22".repeat(10));
    }

    @Test
    void byDefaultItIsIkeV2WithForwardSecrecyAndLongSequenceNumbers() throws IOException {
        Path written = Swanctl.write(policy("k".repeat(20)), Optional.empty(), directory)
                .getFirst();

        assertThat(Files.readAllLines(written))
                .map(String::strip)
                .contains(
                        "version = 2",
                        "reauth_time = 25920s",
                        "over_time = 2880s",
                        "id = 10.9.0.1",
                        "id = fd00::2",
                        "mode = tunnel",
                        "replay_window = 1024",
                        "rekey_packets = 2000000000",
                        "esp_proposals = aes256gcm16-ecp384-esn-noesn, aes128gcm16-ecp384-modp2048-esn-noesn, aes128-sha256-modp2048-esn-noesn")
                .noneMatch(line -> line.contains("sha1"));
    }

    @Test
    void theDaemonsSettingGoesBesideSwanctlsDirectoryIfStrongSwanHasOneThere() throws IOException {
        Files.createDirectory(directory.resolve("strongswan.d"));

        Swanctl.write(policy("k".repeat(20)), Optional.empty(), directory.resolve("swanctl"));

        assertThat(directory.resolve("strongswan.d/ifcp.conf")).content().contains("make_before_break = yes");
    }

    @Test
    void anOlderListDoesNotReplaceTheOneThatStrongSwanHas() throws IOException {
        FabricAuthority authority = FabricAuthority.create(directory.resolve("ca"), InstantSource.system());
        PeerIdentity.Certified identity = new PeerIdentity.Certified(Optional.empty(), true, Set.of());
        Credentials older = authority.issue(identity, List.of(), Duration.ofDays(1));
        Path list = authority.revoke(authority.issued());
        IpsecPolicy policy = new IpsecPolicy(
                NEAR, List.of(new IpsecPolicy.Peer(FAR, Optional.empty())), OptionalInt.empty(), Duration.ofHours(1));

        Swanctl.write(policy, Optional.of(authority.issue(identity, List.of(), Duration.ofDays(1))), directory);
        Swanctl.write(policy, Optional.of(older), directory);

        assertThat(directory.resolve("x509crl/ifcp-10_9_0_1-0.pem")).hasSameTextualContentAs(list);
    }

    @Test
    void aNewRevocationIsNotDroppedForAListThatLacksIt() throws IOException {
        FabricAuthority authority = FabricAuthority.create(directory.resolve("ca"), InstantSource.system());
        PeerIdentity.Certified identity = new PeerIdentity.Certified(Optional.empty(), true, Set.of());
        authority.issue(identity, List.of(), Duration.ofDays(1));
        authority.issue(identity, List.of(), Duration.ofDays(2));
        List<FabricAuthority.Issued> peers = authority.issued();
        byte[] backup = Files.readAllBytes(directory.resolve("ca/crl.pem"));
        IpsecPolicy policy = new IpsecPolicy(
                NEAR, List.of(new IpsecPolicy.Peer(FAR, Optional.empty())), OptionalInt.empty(), Duration.ofHours(1));
        Callable<List<Path>> write = () ->
                Swanctl.write(policy, Optional.of(authority.issue(identity, List.of(), Duration.ofDays(3))), directory);
        Path written = directory.resolve("x509crl/ifcp-10_9_0_1-0.pem");

        Path list = authority.revoke(List.of(peers.getFirst()));
        assertThatCode(write::call).doesNotThrowAnyException();
        Files.write(list, backup);
        authority.revoke(List.of(peers.getLast()));
        assertThatThrownBy(write::call).hasMessageContainingAll("ifcp pki revoke", "rm " + written);

        authority.revoke(List.of(peers.getFirst()));
        assertThatCode(write::call).doesNotThrowAnyException();
        assertThat(written).hasSameTextualContentAs(list);
    }

    @Test
    void bothEndsOfATunnelGetItsVersionOfIke() throws IOException {
        IpsecPolicy policy = policy("k".repeat(20));
        KeyExchange exchange = new KeyExchange(Duration.ofSeconds(100), Set.of(FAR.address()));

        for (IpsecPolicy end : List.of(policy, policy.seenFrom(policy.peers().getFirst())))
            assertThat(Swanctl.write(end, exchange, Optional.empty(), directory).getFirst())
                    .content()
                    .contains("version = 1", "reauth_time = 90s");
    }

    @Test
    void aShortKeyIsRefused() {
        assertThatThrownBy(() -> Swanctl.write(policy("secret"), Optional.empty(), directory))
                .hasMessageContaining("20 to 1024");
    }

    @Test
    void anInterfaceThatIsNoTunnelCarriesNothing() throws IOException {
        try (Tunnel tunnel = new Tunnel("lo")) {
            assertThatThrownBy(() -> tunnel.prepare(new EmbeddedChannel(), FAR.address()))
                    .hasMessage("lo is not a tunnel's interface. Correct security.ipsec.interface");
        }
    }

    private static String name(String text) {
        return "%02x".formatted(text.length()) + hex(text.getBytes(UTF_8));
    }

    private static String value(String key, String text) {
        return "03" + name(key) + "00" + name(text);
    }

    @Test
    void onlyInstalledAssociationsAreReadAndADamagedAnswerIsAnError() throws IOException {
        byte[] event = bytes(
                "07" + name("list-sa") + "01" + name("x") + value("state", "ESTABLISHED") + "01" + name("child-sas")
                        + "01" + name("x-1") + value("state", "DELETED") + "02"
                        + "01" + name("x-2") + value("state", "INSTALLED") + value("uniqueid", "2")
                        + value("encr-alg", "AES_GCM_16")
                        + value("bytes-in", "5") + value("install-time", "3")
                        + "04" + name("remote-ts") + "0500" + name("10.9.0.0/24") + "0500" + name("10.8.0.1/32[udp]")
                        + "06 020202");

        assertThat(Vici.inEvent(ByteBuffer.wrap(event)))
                .containsExactly(new Association(
                        List.of(Subnet.parse("10.9.0.0/24")),
                        2,
                        "AES_GCM_16",
                        Duration.ofSeconds(3),
                        Optional.empty(),
                        0,
                        5));
        assertThatThrownBy(() -> Vici.inEvent(ByteBuffer.wrap(event, 0, 20))).hasMessage("its answer is cut short");
    }
}
