package ifcp.isns.server;

import static ifcp.testing.Hex.hex;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.RawPeer;
import ifcp.testing.VirtualNetwork;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class IsnsServerTest extends ServerFixture {
    @Test
    void aNewEntityIsGivenANameAndAPeriod() {
        String assigned = " 00000001 00000008 69736e733a340000 ";

        assertThat(ask(one, "0001", port(3) + DELIMITER + "00000001 00000000" + port(3)))
                .isEqualTo(hex(OK + assigned + DELIMITER + assigned + "00000006 00000004 00000384" + port(3)));
    }

    @Test
    void aQueryListsEachMatchWithItsRelationsInTheOrderAsked() {
        String wanted = ANY_PORT + "00000043 00000000 00000010 00000000 00000011 00000000 00000001 00000000";

        assertThat(ask(one, "0002", port(1) + ANY_PORT + DELIMITER + wanted))
                .isEqualTo(hex(
                        OK + ANY_PORT + DELIMITER + port(1) + portal(1) + entity(1) + port(2) + portal(2) + entity(2)));
    }

    @Test
    void aQuerySelectsByNamePortalOrFc4Type() {
        for (String key : List.of(port(2), portal(2), entity(2), " 0000005f 00000004 08000000 ")) {
            assertThat(ask(one, "0002", port(1) + key + DELIMITER + ANY_PORT))
                    .isEqualTo(hex(OK + key + DELIMITER + port(2)));
        }
        assertThat(ask(one, "0002", port(1) + port(7) + DELIMITER + ANY_PORT)).isEqualTo(hex(OK + port(7) + DELIMITER));
    }

    @Test
    void aNodesAttributesServeAllItsPortsAndGoWithTheLast() {
        String node = " 00000060 00000008 1000000000000001 ";
        String symbolic = " 00000061 00000004 61626300 ";
        ask(one, "0001", registration(1, port(3) + node + symbolic + port(4) + node));
        String query = port(1) + node + DELIMITER + "00000061 00000000" + ANY_PORT;
        assertThat(ask(one, "0002", query)).endsWith(hex(DELIMITER + symbolic + port(3) + port(4)));

        ask(one, "0004", port(1) + DELIMITER + port(3) + port(4));
        assertThat(ask(one, "0002", query)).isEqualTo(hex(OK + node + DELIMITER));
    }

    @Test
    void subscribersHearOfAdditionsChangesAndRemovals() {
        subscribe();
        ask(two, "0001", registration(2, port(3)));
        ask(two, "0001", registration(2, port(3)));
        ask(two, "0001", registration(2, port(3) + "00000041 00000004 00010100"));
        ask(two, "0004", port(2) + DELIMITER + port(3));
        assertThat(one.take())
                .isEqualTo(notification(1, "08", 3) + notification(2, "04", 3) + notification(3, "10", 3));

        ask(one, "0006", port(1) + port(1) + DELIMITER);
        ask(two, "0004", port(2) + DELIMITER + entity(2));
        assertThat(one.take()).isEmpty();
        assertThat(allPorts(one, 1)).isEqualTo(hex(port(1)));
    }

    @Test
    void aSubscriberWithoutAConnectionIsCalledBack() throws IOException {
        subscribe();
        one.wire().close();
        List<RawPeer> calls = new ArrayList<>();
        network.listen(
                time.newLoop(), VirtualNetwork.address("127.0.0.1", 0x1000), wire -> calls.add(new RawPeer(wire)));
        time.settle();
        ask(two, "0001", registration(2, port(3)));

        assertThat(calls).singleElement().extracting(RawPeer::take).isEqualTo(notification(1, "08", 3));
    }

    @Test
    void replacingAnEntityDropsThePortsThatItNoLongerLists() {
        ask(two, "0001", registration(2, port(3)));
        ask(two, "0001", "9c00", registration(2, port(2) + port(4)));

        assertThat(allPorts(one, 1)).isEqualTo(hex(port(1) + port(2) + port(4)));
    }

    @Test
    void aRegistrationLastsForItsPeriodAfterTheLastMessage() {
        time.advanceSeconds(899);
        assertThat(allPorts(one, 1)).isEqualTo(hex(port(1) + port(2)));
        time.advanceSeconds(1);

        assertThat(allPorts(one, 1)).isEqualTo(hex(port(1)));
    }

    static Stream<Arguments> refusals() {
        return Stream.of(
                Arguments.of("another entity's port is claimed", "0001", registration(1, port(5) + port(2)), 3),
                Arguments.of(
                        "another entity is changed", "0001", port(1) + entity(2) + DELIMITER + entity(2) + port(5), 8),
                Arguments.of("another entity's port is removed", "0004", port(1) + DELIMITER + port(1) + port(2), 8),
                Arguments.of(
                        "another entity's port is subscribed",
                        "0005",
                        port(1) + port(2) + DELIMITER + "0000004b 00000004 0000001c",
                        8),
                Arguments.of("the source is unknown", "0002", port(9) + ANY_PORT + DELIMITER, 6),
                Arguments.of("there is no source", "0002", DELIMITER, 7),
                Arguments.of("the key matches nothing", "0001", port(1) + port(5) + DELIMITER + port(5), 3),
                Arguments.of(
                        "an attribute is at the wrong object",
                        "0001",
                        registration(1, port(5) + "00000002 00000004 00000003"),
                        2),
                Arguments.of(
                        "an attribute has the wrong length", "0001", registration(1, "00000040 00000004 00000005"), 2),
                Arguments.of("an attribute runs past the end", "0001", registration(1, "00000040 7ffffffc"), 2),
                Arguments.of(
                        "text is not terminated", "0001", registration(1, port(5) + "00000043 00000004 61626364"), 2),
                Arguments.of("an attribute is unknown", "0001", registration(1, "00000900 00000004 61000000"), 18),
                Arguments.of("the key mixes kinds", "0002", port(1) + port(2) + entity(2) + DELIMITER, 5),
                Arguments.of(
                        "a port makes itself a control node",
                        "0001",
                        registration(1, port(1) + "0000004c 00000004 00000004"),
                        8),
                Arguments.of(
                        "a virtual attribute is registered", "0001", registration(1, "00000008 00000004 00000001"), 3),
                Arguments.of(
                        "ESI is asked for without a port", "0001", registration(1, "00000013 00000004 0000000a"), 3),
                Arguments.of(
                        "a port asks for management SCNs",
                        "0005",
                        port(1) + port(1) + DELIMITER + "0000004b 00000004 0000003f",
                        17),
                Arguments.of(
                        "an event is for no port",
                        "0007",
                        port(1) + port(7) + DELIMITER + "0000004b 00000004 00000004",
                        16),
                Arguments.of(
                        "a deregistration lists a value",
                        "0004",
                        port(1) + DELIMITER + port(1) + "00000041 00000004 00000001",
                        22),
                Arguments.of("a port makes a zone", "0009", port(1) + DELIMITER, 8),
                Arguments.of("a port removes a zone", "000a", port(1) + "00000811 00000004 00000002" + DELIMITER, 8),
                Arguments.of("a port makes a set", "000b", port(1) + DELIMITER, 8),
                Arguments.of("a port removes a set", "000c", port(1) + "00000801 00000004 00000001" + DELIMITER, 8),
                Arguments.of("GetNext mixes kinds", "0003", port(1) + ANY_PORT + DELIMITER + "00000001 00000000", 5),
                Arguments.of("the function is unknown", "0063", port(1), 15));
    }

    @ParameterizedTest(name = "{0}")
    @MethodSource("refusals")
    void aRefusedRequestChangesNothing(String what, String function, String payload, int status) {
        assertThat(ask(one, function, payload)).as(what).isEqualTo("%08x".formatted(status));
        assertThat(allPorts(one, 1)).isEqualTo(hex(port(1) + port(2)));
    }

    private String requestDomain(RawPeer client, int source, String fabric, int preferred) {
        String switchName = port(source).replace("00000040", "00000080");
        return ask(
                client,
                "0011",
                switchName + "00000083 00000004" + fabric + DELIMITER + "00000081 00000004 %08x".formatted(preferred));
    }

    private static String assigned(int domain) {
        return hex(OK + DELIMITER + "00000082 00000004 %08x".formatted(domain));
    }

    @Test
    void aDomainIdIsGivenOnceInEachFabric() {
        assertThat(requestDomain(one, 1, "61000000", 239)).isEqualTo(assigned(239));
        assertThat(requestDomain(two, 2, "61000000", 239)).isEqualTo(assigned(1));
        assertThat(requestDomain(two, 2, "62000000", 239)).isEqualTo(assigned(239));
        assertThat(requestDomain(one, 1, "61000000", 239))
                .as("asked again by its holder")
                .isEqualTo(assigned(239));
        assertThat(ask(one, "0013", port(1) + "00000083 00000004 61000000" + DELIMITER))
                .isEqualTo(assigned(1) + hex("00000082 00000004 000000ef"));

        for (int left = 237; left > 0; left--)
            assertThat(requestDomain(one, 1, "61000000", 1)).startsWith(OK);
        assertThat(requestDomain(one, 1, "61000000", 1)).isEqualTo("00000013");
    }

    @Test
    void aDomainIdIsReleasedByItsHolderAloneOrWithItsEntity() {
        String release = "00000083 00000004 61000000" + DELIMITER + "00000082 00000004 00000007";
        requestDomain(one, 1, "61000000", 7);
        assertThat(ask(two, "0012", entity(2) + release)).isEqualTo("00000014");
        assertThat(ask(one, "0012", entity(1) + release)).isEqualTo(OK);
        assertThat(requestDomain(two, 2, "61000000", 7)).isEqualTo(assigned(7));

        ask(two, "0004", port(2) + DELIMITER + entity(2));
        assertThat(requestDomain(one, 1, "61000000", 7)).isEqualTo(assigned(7));
        assertThat(ask(two, "0012", entity(2) + release)).isEqualTo("00000006");
    }

    @Test
    void anEntityThatAskedForInquiriesLastsAsLongAsItAnswersThem() {
        ask(
                two,
                "0001",
                port(2) + entity(2) + DELIMITER + entity(2) + portal(2)
                        + "00000013 00000004 00000014 00000014 00000004 00001000");
        String inquiry = "00000004 00000008 000000006b000000" + entity(2) + portal(2);
        for (int transaction = 1; transaction <= 3; transaction++) {
            time.advanceSeconds(20);
            assertThat(two.take()).isEqualTo(hex("0001 000d 0040 4c00 %04x 0000".formatted(transaction) + inquiry));
            two.send("0001 800d 0044 8c00 %04x 0000".formatted(transaction) + OK + inquiry);
        }
        time.advanceSeconds(39);
        assertThat(allPorts(one, 1)).isEqualTo(hex(port(1) + port(2)));
        time.advanceSeconds(1);

        assertThat(allPorts(one, 1)).isEqualTo(hex(port(1)));
    }

    @Test
    void anotherVersionIsRefused() {
        one.send("0002 0002 0000 8c00 0077 0000");
        time.settle();

        assertThat(one.take()).isEqualTo(hex("0001 8002 0004 4c00 0077 0000 0000000a"));
    }

    @Test
    void aControlNodeChangesAnyEntityWithoutBeingRegistered() {
        assertThat(ask(one, "0004", CONTROL + DELIMITER + port(2))).isEqualTo(OK);

        assertThat(allPorts(one, 1)).isEqualTo(hex(port(1)));
    }

    @Test
    void getNextWalksEveryObjectOnceEvenIfTheLastWasRemoved() {
        ask(two, "0001", registration(2, port(3) + "00000041 00000004 00010300"));
        String wanted = DELIMITER + "00000041 00000000";
        assertThat(ask(one, "0003", port(1) + ANY_PORT + wanted)).isEqualTo(hex(OK + port(1) + DELIMITER));
        assertThat(ask(one, "0003", port(1) + port(1) + wanted)).isEqualTo(hex(OK + port(2) + DELIMITER));
        ask(two, "0004", port(3) + DELIMITER + port(2));

        assertThat(ask(one, "0003", port(1) + port(2) + wanted))
                .isEqualTo(hex(OK + port(3) + DELIMITER + "00000041 00000004 00010300"));
        assertThat(ask(one, "0003", port(1) + port(3) + wanted)).isEqualTo("00000009");
    }

    @Test
    void getNextGoesByIndexAndWithinAScope() {
        assertThat(ask(
                        one,
                        "0003",
                        port(1) + "00000016 00000004 00000002" + DELIMITER + "00000010 00000000 00000011 00000000"))
                .isEqualTo(hex(OK + "00000016 00000004 00000003" + DELIMITER + portal(2)));
        assertThat(ask(one, "0003", port(1) + ANY_PORT + DELIMITER + "00000048 00000020 00000100 00*28" + ANY_PORT))
                .isEqualTo(hex(OK + port(2) + DELIMITER + port(2)));
        assertThat(ask(one, "0002", port(1) + DELIMITER + "00000018 00000000"))
                .isEqualTo(hex(OK + DELIMITER + "00000018 00000004 00000004"));
    }

    @Test
    void messagesOfManyPdusGoBothWays() {
        String ports = IntStream.range(0, 5000)
                .mapToObj("00000040000000083000000000%06x"::formatted)
                .collect(Collectors.joining());
        String message = hex(registration(1, "")) + ports;
        int cut = 2 * 65532;
        one.send("0001 0001 fffc 8400 0005 0000" + message.substring(0, cut));
        one.send("0001 0001 %04x 8800 0005 0001".formatted((message.length() - cut) / 2) + message.substring(cut));
        time.settle();
        assertThat(one.take()).startsWith(hex("0001 8001 fffc 4400 0005 0000" + OK));

        one.send("0001 0002 0028 8c00 0006 0000" + port(1) + ANY_PORT + DELIMITER + ANY_PORT);
        time.settle();
        String answer = one.take();
        assertThat(answer.substring(24 + cut, 48 + cut)).isEqualTo(hex("0001 8002 38b8 4800 0006 0001"));
        assertThat(answer.substring(24, 24 + cut) + answer.substring(48 + cut)).endsWith(hex(port(2)) + ports);
    }

    @Test
    void anIscsiNodeIsReachedThroughThePortalsOfItsGroups() {
        String node = " 00000020 00000008 69716e2e61000000 ";
        String nullGroup = "00000033 00000000 00000031 00000010 00*10 ffff7f000004 00000032 00000004 00000d5c";
        assertThat(ask(
                        two,
                        "0001",
                        node + entity(3) + DELIMITER + entity(3) + portal(3) + portal(4) + node + nullGroup))
                .startsWith(OK);

        assertThat(ask(
                        one,
                        "0002",
                        port(1) + node.replace("69716e", "49514e") + DELIMITER
                                + "00000010 00000000 00000011 00000000 00000033 00000000"))
                .endsWith(hex(DELIMITER + portal(3) + "00000033 00000004 00000001"));
    }

    @Test
    void anUnansweredNotificationIsSentAgain() throws IOException {
        subscribe();
        ask(two, "0001", registration(2, port(3)));
        assertThat(one.take()).isEqualTo(notification(1, "08", 3));
        time.advanceSeconds(6);
        assertThat(one.closeCause()).contains("reset");
        List<RawPeer> calls = new ArrayList<>();
        network.listen(
                time.newLoop(), VirtualNetwork.address("127.0.0.1", 0x1000), wire -> calls.add(new RawPeer(wire)));
        time.advanceSeconds(2);
        assertThat(calls).singleElement().extracting(RawPeer::take).isEqualTo(notification(1, "08", 3));

        calls.getFirst().send("0001 8008 0014 8c00 0001 0000" + OK + port(1));
        time.advanceSeconds(60);
        assertThat(calls).singleElement().extracting(RawPeer::closeCause).isEqualTo("closed by the peer");
    }

    @Test
    void aSubscriberThatReturnsIsNotifiedAtOnce() {
        subscribe();
        network.resetAllOf(InetAddress.ofLiteral("127.0.0.1"));
        time.settle();
        ask(two, "0001", registration(2, port(3)));
        time.advanceSeconds(4);

        RawPeer restarted = RawPeer.connect(time, network, "127.0.0.1", ADDRESS);
        restarted.send("0001 0002 0028 8c00 0077 0000" + port(1) + ANY_PORT + DELIMITER + ANY_PORT);
        time.settle();

        assertThat(restarted.take()).startsWith("00018002").endsWith(notification(1, "08", 3));
    }

    @Test
    void aNotificationIsGivenUpAfterFourTriesAndGoesToAUdpPortIfAsked() throws IOException {
        List<RawPeer> calls = new ArrayList<>();
        network.listen(
                time.newLoop(), VirtualNetwork.address("127.0.0.1", 0x1000), wire -> calls.add(new RawPeer(wire)));
        ask(one, "0001", registration(1, "").replace("00001000", "00011000"));
        subscribe();
        ask(two, "0001", registration(2, port(3)));
        assertThat(one.take()).isEmpty();
        time.advanceSeconds(600);

        assertThat(calls).hasSize(4).extracting(RawPeer::take).containsOnly(notification(1, "08", 3));
    }

    @Test
    void theHeartbeatIsSentOnlyIfAskedFor() throws IOException {
        InetSocketAddress group = VirtualNetwork.address("127.0.0.50", 3205);
        List<RawPeer> beats = new ArrayList<>();
        network.listen(time.newLoop(), group, wire -> beats.add(new RawPeer(wire)));
        time.advanceSeconds(30);
        assertThat(beats).isEmpty();
        server.stop();
        server = new IsnsServer(
                time.newLoop(),
                network,
                new IsnsSettings(ADDRESS, true, List.of(), Optional.of(group)),
                store,
                InstantSource.system());
        time.advanceSeconds(10);

        String beat = "0001 000e 0020 4c00 0000 0000 00*10 ffff7f000009 0c850000 0000000a %08x 00000000";
        assertThat(beats).extracting(RawPeer::take).containsExactly(hex(beat.formatted(0)), hex(beat.formatted(1)));
    }

    @Test
    void somethingThatIsNotIsnsIsDisconnected() {
        one.send(hex("GET / HTTP/1.1\r\n\r\n".getBytes(US_ASCII)));
        time.settle();

        assertThat(one.closeCause()).contains("reset");
    }
}
