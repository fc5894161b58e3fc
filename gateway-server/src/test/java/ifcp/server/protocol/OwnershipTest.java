package ifcp.server.protocol;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Wwn;
import ifcp.core.io.PeerIdentity;
import ifcp.core.io.Refusal;
import ifcp.isns.server.FabricAdmin;
import ifcp.isns.server.IsnsSettings;
import ifcp.server.diagnosis.Diagnosis;
import ifcp.server.fixture.GatewaySite;
import ifcp.testing.RawPeer;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.VirtualFabric;
import ifcp.testing.session.PeerFixture;
import ifcp.testing.session.ScriptedPeer;
import java.net.InetAddress;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a peer may claim, by its address and by its certificate. The virtual network stands in for the handshake. */
class OwnershipTest {
    private static final String DELIMITER = " 00*8 ";
    private static final String NO_SUCH_DEVICE = "00000011";

    private final VirtualFabric fabric = new VirtualFabric();

    @AfterEach
    void dropConnections() {
        fabric.network.cutAll();
        fabric.time.settle();
    }

    private static Wwn gateway(int number) {
        return new Wwn(0x1000525400fe0000L + number);
    }

    private void certify(int host, int gateway, String... ports) {
        Set<Wwn> allowed =
                Stream.of(ports).map(port -> Wwn.parse(Frames.name(port))).collect(Collectors.toSet());
        fabric.network.prove(
                "127.0.0." + host, new PeerIdentity.Certified(Optional.of(gateway(gateway)), false, allowed));
    }

    /** The status of a CBIND from port 09 to port 05. */
    private String bind(GatewaySite site, String from) {
        RawPeer peer = RawPeer.connect(fabric.time, fabric.network, from, site.gateway.portal());
        peer.send(ScriptedPeer.encapsulate(
                "00",
                ScriptedPeer.SESSION_CONTROL,
                0,
                0x2E,
                ScriptedPeer.controlRequest("e0000000 00000001 00000001" + PeerFixture.THEIR_NAMES),
                0x42));
        fabric.time.settle();
        return peer.take().substring(168, 176);
    }

    private GatewaySite twoSites(String settings) {
        GatewaySite near = new GatewaySite(fabric, 1, settings);
        near.device("05");
        new GatewaySite(fabric, 2).device("09");
        return near;
    }

    @Test
    void aCbindFromAnotherAddressOpensNothingAndEndsNothing() {
        GatewaySite near = twoSites("");
        assertThat(bind(near, "127.0.0.2")).isEqualTo("00000000");

        assertThat(bind(near, "127.0.0.66")).isEqualTo(NO_SUCH_DEVICE);
        assertThat(near.gateway.sessions().live()).singleElement().matches(session -> session.id() == 1);
        assertThat(near.refusals.count(Refusal.WRONG_SOURCE)).isOne();
    }

    @Test
    void unlessThatIsListedAsNat() {
        GatewaySite near = twoSites("security: {natSources: [127.0.0.64/30, '::/0']}");

        assertThat(bind(near, "127.0.0.68")).isEqualTo(NO_SUCH_DEVICE);
        assertThat(bind(near, "127.0.0.67")).isEqualTo("00000000");
    }

    @Test
    void aCbindNeedsTheCertificateOfTheGatewayThatRegisteredThePort() {
        GatewaySite near = twoSites("");

        certify(2, 3);
        assertThat(bind(near, "127.0.0.2")).isEqualTo(NO_SUCH_DEVICE);
        certify(2, 2, "08");
        assertThat(bind(near, "127.0.0.2")).isEqualTo(NO_SUCH_DEVICE);
        certify(2, 2, "08", "09");
        assertThat(bind(near, "127.0.0.2")).isEqualTo("00000000");
        assertThat(near.refusals.count(Refusal.WRONG_OWNER)).isEqualTo(2);
    }

    @Test
    void aLoginIsNotSentToAnotherGatewayAtThePortal() {
        GatewaySite near = new GatewaySite(fabric, 1);
        ScriptedDevice host = near.device("05");
        ScriptedDevice disk = new GatewaySite(fabric, 2).device("09");
        certify(2, 3);

        assertThat(host.ask(host.addressOf("09"), Frames.login("03", "05"))).isEqualTo(Frames.rejection("0900"));
        assertThat(disk.take()).isEmpty();
        assertThat(fabric.await(Diagnosis.of(near.gateway, Wwn.parse(Frames.name("05")), Wwn.parse(Frames.name("09"))))
                        .getLast()
                        .detail())
                .contains(
                        "its certificate is that of gateway 10:00:52:54:00:fe:00:03, and 20:00:00:00:00:00:00:09 is registered by"
                                + " gateway 10:00:52:54:00:fe:00:02");
    }

    @Test
    void aGatewaysCertificateDoesNotMakeANameServer() {
        certify(99, 3);

        assertThat(new GatewaySite(fabric, 1).gateway.problems())
                .singleElement()
                .asString()
                .endsWith("was not issued with --isns. Give the server one from ifcp pki issue --isns");
    }

    private static String port(String name) {
        return " 00000040 00000008 " + name + " ";
    }

    private static String entity(int gateway) {
        return " 00000001 00000018 " + hex(("ifcp-1000525400fe000" + gateway).getBytes(UTF_8)) + "000000 ";
    }

    /** The status of an iSNS request from 127.0.0.3. */
    private int ask(String function, String payload) {
        RawPeer client = RawPeer.connect(fabric.time, fabric.network, "127.0.0.3", VirtualFabric.ISNS);
        client.send("0001 %s %04x 8c00 0001 0000 %s".formatted(function, bytes(payload).length, payload));
        fabric.time.settle();
        return Integer.parseInt(client.take().substring(24, 32), 16);
    }

    private int register(String source, int entity, String objects) {
        return ask("0001", port(source) + entity(entity) + DELIMITER + entity(entity) + objects);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aProvenClientCannotSpeakAsAnotherGatewayOrItsPorts(boolean byCertificate) {
        new GatewaySite(fabric, 2).device("09");
        new GatewaySite(fabric, 3);
        if (byCertificate) certify(3, 3);
        else fabric.network.prove("127.0.0.3", new PeerIdentity.Tunneled(InetAddress.ofLiteral("127.0.0.3")));
        String query = "00000040 00000000" + DELIMITER;

        assertThat(ask("0002", port("1000525400fe0003") + query)).isZero();
        assertThat(ask("0002", port(Frames.name("09")) + query)).isEqualTo(8);
        assertThat(ask("0004", port("1000525400fe0002") + DELIMITER + entity(2)))
                .isEqualTo(8);
        assertThat(register("1000525400fe0002", 2, port(Frames.name("0a")))).isEqualTo(8);
        assertThat(register("1000525400fe0004", 4, port("1000525400fe0004"))).isEqualTo(8);
        assertThat(register("1000525400fe0003", 3, port(Frames.name("0a")))).isZero();
        assertThat(fabric.admin().ports())
                .map(FabricAdmin.PortSummary::entity)
                .containsExactly("ifcp-1000525400fe0002", "ifcp-1000525400fe0003");
    }

    @Test
    void aCertificateThatListsPortsAllowsNoOthers() {
        certify(3, 3, "09");
        GatewaySite site = new GatewaySite(fabric, 3);
        site.device("09");
        site.device("0a");

        assertThat(fabric.admin().ports())
                .map(port -> port.name().toString())
                .containsExactly("20:00:00:00:00:00:00:09");
    }

    @Test
    void registeringAGatewaysNameFirstDoesNotKeepItOut() {
        certify(3, 3);
        certify(2, 2);
        new GatewaySite(fabric, 3);
        assertThat(register("1000525400fe0003", 3, port("1000525400fe0002"))).isZero();

        assertThat(new GatewaySite(fabric, 2).gateway.problems()).isEmpty();
    }

    @Test
    void aControlNodeMustBeNamedInTheCertificate() {
        fabric.stopIsns();
        fabric.resumeIsns(new IsnsSettings(VirtualFabric.ISNS, false, List.of(Frames.name("cc")), Optional.empty()));
        String newZone = port(Frames.name("cc")) + DELIMITER + "00000812 00000004 7a000000";

        certify(3, 3);
        assertThat(ask("0009", newZone)).isEqualTo(8);
        certify(3, 3, "cc");
        assertThat(ask("0009", newZone)).isZero();
    }
}
