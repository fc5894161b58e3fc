package ifcp.isns.server;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.io.PeerIdentity;
import ifcp.testing.RawPeer;
import java.io.IOException;
import java.net.InetAddress;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a gateway's certificate does not let it do to others. The virtual network stands in for the handshake. */
class AuthorityTest extends ServerFixture {
    private static final String NODE = " 00000060 00000008 1000000000000001 ";
    private static final String TRUE_NAME = " 00000061 00000004 61000000 ";
    private static final String FALSE_NAME = " 00000061 00000004 62000000 ";
    private static final String ANY_NAME = " 00000061 00000000 ";

    private RawPeer join(int number, String portals) {
        RawPeer gateway = certified(number);
        assertThat(ask(gateway, "0001", ownRegistration(number, portals, 0x1000)))
                .startsWith(OK);
        return gateway;
    }

    private String add(RawPeer gateway, int number, String objects) {
        return ask(gateway, "0001", port(number) + ownEntity(number) + DELIMITER + ownEntity(number) + objects);
    }

    private String portalsOf(int number) {
        return ask(one, "0002", port(1) + port(number) + DELIMITER + "00000010 00000000 00000011 00000000")
                .substring(56);
    }

    @Test
    void aGatewayCannotRegisterAControlNode() {
        assertThat(add(join(3, portal(3)), 3, CONTROL)).isEqualTo("00000008");
    }

    @Test
    void aControlNodeThatWasRegisteredWithoutTlsIsTakenFromTheGateway() {
        RawPeer before = connect(3);
        ask(before, "0001", ownRegistration(3, portal(3), 0x1000) + CONTROL);
        String subscription = port(3) + CONTROL + DELIMITER + "0000004b 00000004 0000003f";
        assertThat(ask(before, "0005", subscription)).isEqualTo(OK);
        RawPeer gateway = join(3, portal(3));
        ask(two, "0001", registration(2, port(9)));

        assertThat(gateway.take()).isEmpty();
        assertThat(ask(gateway, "0005", subscription)).isEqualTo("00000011");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aGatewayDescribesANodeOnlyForItsOwnPortsWhoeverCameFirst(boolean ownerFirst) {
        RawPeer squatter = join(3, portal(3));
        RawPeer owner = join(4, portal(4));
        if (!ownerFirst) add(squatter, 3, port(0x31) + NODE + FALSE_NAME);
        assertThat(add(owner, 4, port(0x41) + NODE + TRUE_NAME + port(0x42) + NODE))
                .startsWith(OK);
        add(squatter, 3, port(0x31) + NODE + FALSE_NAME);
        ask(squatter, "0001", "9c00", port(3) + NODE + DELIMITER + NODE + FALSE_NAME);

        assertThat(ask(one, "0002", port(1) + port(0x42) + DELIMITER + ANY_NAME))
                .endsWith(hex(TRUE_NAME));
        assertThat(ask(one, "0002", port(1) + NODE + DELIMITER + ANY_NAME))
                .endsWith(hex(ownerFirst ? TRUE_NAME : FALSE_NAME));
        assertThat(ask(owner, "0002", port(4) + NODE + DELIMITER + ANY_NAME)).endsWith(hex(TRUE_NAME));
        assertThat(ask(squatter, "0004", port(3) + DELIMITER + NODE)).isEqualTo(OK);
        assertThat(ask(one, "0002", port(1) + NODE + DELIMITER + ANY_NAME + ANY_PORT))
                .endsWith(hex(DELIMITER + TRUE_NAME + port(0x41) + port(0x42)));
    }

    /** Portal 4 is at the owner's own address, and portal 7 is in front of NAT. */
    @ParameterizedTest
    @CsvSource({"4, true", "4, false", "7, true", "7, false"})
    void aSquatterNeitherKeepsTheOwnerFromItsPortalNorEvictsIt(int host, boolean ownerFirst) {
        RawPeer squatter = join(3, portal(3));
        if (!ownerFirst) add(squatter, 3, portal(host));
        join(4, portal(host));
        add(squatter, 3, portal(host));
        ask(squatter, "0001", "9c00", port(3) + portal(host) + DELIMITER + portal(host));
        assertThat(portalsOf(4)).isEqualTo(hex(portal(host)));
        ask(squatter, "0004", port(3) + DELIMITER + portal(host));

        assertThat(portalsOf(4)).isEqualTo(hex(portal(host)));
        assertThat(portalsOf(3)).isEqualTo(hex(portal(3)));
    }

    @Test
    void aSharedPortalIsReportedAndWalkedOnce() {
        join(3, portal(7));
        join(4, portal(7));

        assertThat(server.admin().gatewayReports().getLast().problems())
                .containsExactly("ifcp-2000000000000003 has also registered 127.0.0.7:3420");
        assertThat(ask(one, "0003", port(1) + portal(7) + DELIMITER)).isEqualTo("00000009");
    }

    @Test
    void aPortalWhoseHolderIsConnectedFromItsAddressIsNotShared() {
        join(4, portal(4));

        assertThat(add(join(3, portal(3)), 3, portal(4))).isEqualTo("00000003");
    }

    @Test
    void anotherCertificateCannotEvenMakeTheServerQuestionAGateway() {
        RawPeer owner = join(4, portal(4));

        assertThat(ask(certified(3), "0001", "9c00", ownRegistration(4, portal(3), 1)))
                .isEqualTo("00000008");
        assertThat(owner.take()).isEmpty();
    }

    @Test
    void aNotificationIsNotGivenToAnotherGatewayAtThePortal() throws IOException {
        certified(3);
        List<RawPeer> calls = listen(3, 0x1000);
        RawPeer gateway = join(4, portal(3));
        ask(gateway, "0005", port(4) + port(4) + DELIMITER + "0000004b 00000004 0000001c");
        gateway.wire().close();
        ask(two, "0001", registration(2, port(9)));

        assertThat(calls).map(RawPeer::take).containsExactly("");
    }

    @Test
    void aGatewayInATunnelMayHaveFurtherPortals() {
        network.prove("127.0.0.3", new PeerIdentity.Tunneled(InetAddress.ofLiteral("127.0.0.3")));

        assertThat(ask(connect(3), "0001", ownRegistration(3, portal(5), 1))).isEqualTo("00000008");
        assertThat(ask(connect(3), "0001", ownRegistration(3, portal(5) + portal(3), 1)))
                .startsWith(OK);
    }
}
