package ifcp.isns.server;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.io.PeerIdentity;
import ifcp.testing.RawPeer;
import java.io.IOException;
import java.net.InetAddress;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Domain IDs for switches of other makes, which need not register first or keep to one connection. */
class DomainsTest extends ServerFixture {
    private static final String FABRIC = " 00000083 00000004 61000000 " + DELIMITER;

    private static String switchName(int number) {
        return " 00000080 00000008 10010000000000%02x ".formatted(number);
    }

    private int request(RawPeer client, int number, int preferred) {
        String answer =
                ask(client, "0011", switchName(number) + FABRIC + "00000081 00000004 %08x".formatted(preferred));
        return answer.startsWith(OK) ? Integer.parseInt(answer.substring(40), 16) : -Integer.parseInt(answer, 16);
    }

    private String release(RawPeer client, String source, int domain) {
        return ask(client, "0012", source + FABRIC + "00000082 00000004 %08x".formatted(domain));
    }

    @Test
    void twoSwitchesNeverGetOneId() {
        assertThat(request(connect(3), 1, 40)).isEqualTo(40);
        assertThat(request(connect(3), 1, 40)).as("asked again").isEqualTo(40);
        assertThat(request(connect(3), 2, 40)).isEqualTo(1);
        assertThat(request(one, 3, 60)).isEqualTo(60);
        assertThat(request(one, 4, 60)).as("a second switch of one entity").isEqualTo(2);
    }

    @Test
    void anIdOutlastsAReplacementOfItsEntity() {
        request(one, 1, 40);
        ask(one, "0001", "9c00", registration(1, port(1)));

        assertThat(request(two, 2, 40)).isEqualTo(1);
    }

    @Test
    void anEarlyIdGoesWithTheEntityThatRegistersOnItsConnectionOrInItsDomain() {
        RawPeer early = connect(3);
        request(early, 1, 40);
        request(connect(4), 2, 41);
        ask(early, "0001", registration(3, port(3)));
        ask(connect(4), "0001", registration(4, port(4) + "00000041 00000004 00290100"));
        assertThat(server.admin().gateways())
                .map(FabricAdmin.GatewaySummary::domains)
                .containsExactly(List.of(), List.of(), List.of(40), List.of(41));

        ask(early, "0004", port(3) + DELIMITER + entity(3));
        assertThat(request(two, 9, 40)).isEqualTo(40);
    }

    @Test
    void anUnattachedIdIsReleasedOnlyByItsSwitchOrFromItsAddress() {
        request(connect(2), 1, 40);
        request(connect(2), 1, 41);

        assertThat(release(one, entity(1), 40)).isEqualTo("00000014");
        assertThat(release(one, switchName(2), 40)).isEqualTo("00000014");
        assertThat(release(two, entity(2), 40)).isEqualTo(OK);
        assertThat(release(connect(5), switchName(1), 41)).isEqualTo(OK);
    }

    @Test
    void aSwitchReleasesItsEntitysIdOnAnyConnection() {
        request(one, 1, 40);

        assertThat(release(connect(1), switchName(2), 40)).isEqualTo("00000014");
        assertThat(release(certified(4), switchName(1), 40)).isEqualTo("00000014");
        assertThat(release(connect(1), switchName(1), 40)).isEqualTo(OK);
        assertThat(request(two, 2, 40)).isEqualTo(40);
    }

    @Test
    void anAbandonedIdIsGivenAgainOnlyWhenNoOtherIsFree() {
        ask(one, "0001", registration(1, port(1) + "00000041 00000004 00010100"));
        RawPeer gone = connect(3);
        for (int number = 1; number <= 239; number++) request(gone, number, number);
        gone.wire().close();
        assertThat(request(two, 250, 1)).isEqualTo(-19);
        now = now.plusSeconds(3600);

        assertThat(request(two, 250, 1)).as("a port uses domain 1").isEqualTo(2);
    }

    @Test
    void aCertifiedGatewayCannotTakeOrFreeTheIdOfAnother() {
        String own = port(3).replace("00000040", "00000080");
        String wanted = FABRIC + "00000081 00000004 00000028";
        assertThat(ask(certified(3), "0011", own + wanted)).endsWith("00000028");
        RawPeer other = certified(4);
        assertThat(request(other, 1, 41)).isEqualTo(-8);
        ask(other, "0001", ownRegistration(4, portal(4), 1));

        assertThat(ask(other, "0011", own + wanted)).isEqualTo("00000008");
        assertThat(release(other, own, 40)).isEqualTo("00000008");
    }

    private int requestAsGateway(RawPeer client, int number, int preferred) {
        return requestAsGateway(client, number, number, preferred);
    }

    private int requestAsGateway(RawPeer client, int number, int host, int preferred) {
        assertThat(ask(client, "0001", ownRegistration(number, portal(host), 1)))
                .startsWith(OK);
        String name = port(number).replace("00000040", "00000080");
        String answer = ask(client, "0011", name + FABRIC + "00000081 00000004 %08x".formatted(preferred));
        assertThat(answer).startsWith(OK);
        return Integer.parseInt(answer.substring(40), 16);
    }

    private void letEverybodyExpire() throws IOException {
        time.advanceSeconds(901);
        assertThat(server.admin().gateways()).isEmpty();
        server.stop();
        time.settle();
        startServer();
    }

    @Test
    void theIdOfAnExpiredGatewayOfOursStaysReservedForIt() throws IOException {
        requestAsGateway(certified(3), 3, 40);
        request(one, 1, 41);
        letEverybodyExpire();

        assertThat(requestAsGateway(certified(4), 4, 40)).isEqualTo(1);
        assertThat(requestAsGateway(certified(5), 5, 41))
                .as("another make's ID")
                .isEqualTo(41);
        assertThat(requestAsGateway(certified(3), 3, 41))
                .as("having lost its file")
                .isEqualTo(40);
    }

    @Test
    void soItDoesWhileTheGatewayReplacesItsRegistration() {
        RawPeer gateway = connect(3);
        requestAsGateway(gateway, 3, 40);
        assertThat(ask(gateway, "0001", "9c00", ownRegistration(3, portal(3), 1)))
                .startsWith(OK);

        assertThat(request(two, 2, 40)).isEqualTo(1);
        assertThat(requestAsGateway(gateway, 3, 40)).isEqualTo(40);
    }

    @Test
    void aGatewayThatTakesAnotherIdGivesUpTheReservedOne() throws IOException {
        requestAsGateway(connect(3), 3, 40);
        letEverybodyExpire();

        assertThat(requestAsGateway(connect(3), 3, 50)).isEqualTo(50);
        assertThat(request(two, 2, 40)).isEqualTo(40);
    }

    @Test
    void underIpsecAReplacementAtAnotherAddressGetsTheReservedId() throws IOException {
        requestAsGateway(connect(3), 3, 40);
        letEverybodyExpire();
        network.prove("127.0.0.7", new PeerIdentity.Tunneled(InetAddress.ofLiteral("127.0.0.7")));

        assertThat(requestAsGateway(connect(7), 3, 7, 40)).isEqualTo(40);
    }

    @Test
    void aReservedIdGoesToAnotherOnlyAfterADayAndWhenNoOtherIsFree() throws IOException {
        requestAsGateway(connect(3), 3, 239);
        letEverybodyExpire();
        for (int number = 1; number <= 238; number++) request(one, number, number);

        now = now.plusSeconds(86_399);
        assertThat(request(two, 250, 239)).isEqualTo(-19);
        now = now.plusSeconds(1);
        assertThat(request(two, 250, 239)).isEqualTo(239);
    }

    @Test
    void underTlsItGoesToAnotherToo() throws IOException {
        requestAsGateway(certified(3), 3, 239);
        letEverybodyExpire();
        for (int number = 1; number <= 238; number++) request(one, number, number);
        now = now.plusSeconds(86_400);

        assertThat(requestAsGateway(certified(4), 4, 1)).isEqualTo(239);
    }

    @Test
    void aCertifiedGatewayCannotTakeOrFreeAReservedId() throws IOException {
        String owner = port(3).replace("00000040", "00000080");
        requestAsGateway(certified(3), 3, 40);
        letEverybodyExpire();
        RawPeer other = certified(4);
        ask(other, "0001", ownRegistration(4, portal(4), 1));

        assertThat(ask(other, "0011", owner + FABRIC + "00000081 00000004 00000028"))
                .isEqualTo("00000008");
        assertThat(release(other, owner, 40)).isEqualTo("00000008");
    }

    @Test
    void aGatewayOfOursThatMissedTheAnswerGetsNoSecondId() {
        request(one, 1, 40);
        RawPeer gateway = connect(3);

        assertThat(requestAsGateway(gateway, 3, 40)).isEqualTo(1);
        assertThat(requestAsGateway(gateway, 3, 40)).isEqualTo(1);
    }
}
