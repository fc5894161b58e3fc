package ifcp.isns.server;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.RawPeer;
import java.io.IOException;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Where notifications and inquiries go, and what the silence of a portal costs. */
class ContactTest extends ServerFixture {
    private static final String EVERY_3_S = " 00000013 00000004 00000003 ";
    private static final String ESI_BY_UDP = " 00000014 00000004 00012000 ";

    private void registerSecond(String portals) {
        assertThat(ask(two, "0001", port(2) + entity(2) + DELIMITER + entity(2) + portals))
                .startsWith(OK);
    }

    private String portalsOfSecond() {
        return ask(connect(5), "0002", CONTROL + port(2) + DELIMITER + "00000010 00000000 00000011 00000000")
                .substring(56);
    }

    private void answerFor(int seconds, List<RawPeer> calls) {
        for (int second = 0; second < seconds; second++) {
            time.advanceSeconds(1);
            for (RawPeer call : calls) {
                String inquiry = call.take();
                if (!inquiry.isEmpty()) call.send("0001 800d 0044 8c00 0001 0000" + OK + inquiry.substring(24));
            }
        }
    }

    @Test
    void onlyTheSilentPortalIsRemovedAndItsPortsAreUpdated() throws IOException {
        List<RawPeer> silent = listen(2, 0x2000);
        List<RawPeer> alive = listen(3, 0x2000);
        registerSecond(portal(2) + EVERY_3_S + ESI_BY_UDP + portal(3) + EVERY_3_S + ESI_BY_UDP);
        subscribe();
        answerFor(7, alive);

        assertThat(silent)
                .map(RawPeer::take)
                .hasSize(3)
                .allMatch(inquiry -> inquiry.endsWith(hex(entity(2) + portal(2))));
        assertThat(one.take()).isEqualTo(notification(1, "04", 2));
        answerFor(30, alive);
        assertThat(portalsOfSecond()).isEqualTo(hex(portal(3)));
        time.advanceSeconds(6);
        assertThat(server.admin().gateways()).hasSize(1);
    }

    @Test
    void aLostInquiryIsRepeatedInTimeAtThePortOfAnotherPortal() throws IOException {
        List<RawPeer> calls = listen(3, 0x2000);
        registerSecond(portal(2) + EVERY_3_S + portal(3) + ESI_BY_UDP);
        time.advanceSeconds(3);
        assertThat(calls.getFirst().take()).startsWith("0001000d");
        answerFor(10, calls);

        assertThat(portalsOfSecond()).isEqualTo(hex(portal(2) + portal(3)));
    }

    @Test
    void aDeadTcpPortalIsNotAskedOverTheConnectionOfAnother() throws IOException {
        List<RawPeer> alive = listen(2, 0x2000);
        String byTcp = EVERY_3_S + "00000014 00000004 00002000";
        registerSecond(portal(2) + byTcp + portal(3) + byTcp);
        answerFor(7, alive);

        assertThat(portalsOfSecond()).isEqualTo(hex(portal(2)));
        assertThat(two.take()).isEmpty();
    }

    @Test
    void norIfBothPortalsHaveTheAddressOfThatConnection() throws IOException {
        List<RawPeer> alive = listen(2, 0x2000);
        registerSecond(portal(2) + EVERY_3_S + "00000014 00000004 00002000"
                + portal(2).replace("00000d5c", "00000d5d") + EVERY_3_S + "00000014 00000004 00002001");
        answerFor(7, alive);

        assertThat(two.take()).isEmpty();
        assertThat(portalsOfSecond()).isEqualTo(hex(portal(2)));
    }

    @Test
    void anEntityHasALimitedNumberOfPortalsThatTheServerCalls() {
        registerSecond(IntStream.range(1, 128)
                .mapToObj(port -> portal(3).replace("00000d5c", "%08x".formatted(port)) + ESI_BY_UDP)
                .collect(Collectors.joining()));

        assertThat(ask(two, "0001", registration(2, portal(4) + ESI_BY_UDP))).isEqualTo("00000003");
        registerSecond(portal(4));
    }

    @Test
    void aNotificationGoesToEveryUdpPortAndToOneTcpPortThatWorks() throws IOException {
        String udp = "00000017 00000004 00011000";
        List<List<RawPeer>> reached = List.of(listen(3, 0x1000), listen(4, 0x1000), listen(5, 0x1000));
        List<RawPeer> spare = listen(6, 0x1000);
        String tcp = "00000017 00000004 00001000";
        ask(one, "0001", registration(1, portal(3) + udp + portal(4) + udp + portal(5) + tcp + portal(6) + tcp));
        subscribe();
        ask(two, "0001", registration(2, port(3)));

        assertThat(reached)
                .allSatisfy(calls -> assertThat(calls).map(RawPeer::take).containsExactly(notification(1, "08", 3)));
        assertThat(spare).isEmpty();
        assertThat(one.take()).isEmpty();
    }

    @Test
    void aConnectionFromTheRegisteredPortIsUsed() throws IOException {
        // The virtual network gives out local ports from 40000 up, so this is the port of the first connection.
        List<RawPeer> calls = listen(1, 40000);
        ask(one, "0001", registration(1, "").replace("00001000", "00009c40"));
        subscribe();
        ask(two, "0001", registration(2, port(3)));

        assertThat(one.take()).isEqualTo(notification(1, "08", 3));
        assertThat(calls).isEmpty();
    }

    @Test
    void ourOwnGatewayIsNotifiedOnItsConnectionEvenAfterAQueryInItsName() throws IOException {
        List<RawPeer> calls = listen(3, 0x1000);
        RawPeer gateway = connect(30);
        ask(gateway, "0001", ownRegistration(3, portal(3), 0x1000));
        ask(gateway, "0005", port(3) + port(3) + DELIMITER + "0000004b 00000004 0000001c");
        allPorts(connect(31), 3);
        ask(two, "0001", registration(2, port(4)));

        assertThat(gateway.take()).startsWith("00010008").endsWith(hex(port(4)));
        assertThat(calls).isEmpty();
    }

    @Test
    void aNewPortalIsListedAfterTheOldAndUdpPortalsComeLast() {
        String udp = portal(1).replace("00000d5c", "00010d5c");
        String lower = portal(1).replace("00000d5c", "00000001");
        subscribe();
        registerSecond(udp + lower);

        assertThat(portalsOfSecond()).isEqualTo(hex(portal(2) + lower + udp));
        assertThat(one.take()).isEqualTo(notification(1, "04", 2));
    }
}
