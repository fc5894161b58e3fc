package ifcp.isns.server;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.RawPeer;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.VirtualTime;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** The server against clients that the test plays, in bytes worked out from RFC 4171. */
class IsnsServerTest {
    private static final InetSocketAddress ADDRESS = VirtualNetwork.address("127.0.0.9", 3205);
    private static final String DELIMITER = " 00*8 ";
    private static final String OK = "00000000";
    private static final String ANY_PORT = " 00000040 00000000 ";

    private final VirtualTime time = new VirtualTime();
    private final VirtualNetwork network = new VirtualNetwork();
    private IsnsServer server;
    private RawPeer one;
    private RawPeer two;

    @BeforeEach
    void start() throws IOException {
        start(true);
    }

    private void start(boolean openZoning) throws IOException {
        server = new IsnsServer(
                time.newLoop(), network, ADDRESS, openZoning, InstantSource.fixed(Instant.ofEpochSecond(0x6b000000)));
        one = RawPeer.connect(time, network, "127.0.0.1", ADDRESS);
        two = RawPeer.connect(time, network, "127.0.0.2", ADDRESS);
        assertThat(ask(one, "0001", registration(1, port(1)))).startsWith(OK);
        assertThat(ask(two, "0001", registration(2, port(2) + "00000048 00000020 00000100 00*28")))
                .startsWith(OK);
    }

    private static String port(int number) {
        return " 00000040 00000008 20000000000000%02x ".formatted(number);
    }

    private static String entity(int number) {
        return " 00000001 00000004 67773%d00 ".formatted(number);
    }

    private static String portal(int number) {
        return " 00000010 00000010 00*10 ffff7f0000%02x 00000011 00000004 00000d5c ".formatted(number);
    }

    private static String registration(int number, String ports) {
        return port(number) + entity(number) + DELIMITER + entity(number) + "00000002 00000004 00000003"
                + portal(number) + "00000017 00000004 00001000" + ports;
    }

    private String ask(RawPeer client, String function, String payload) {
        return ask(client, function, "8c00", payload);
    }

    /** The response's payload. */
    private String ask(RawPeer client, String function, String flags, String payload) {
        client.send("0001 %s %04x %s 0077 0000 %s".formatted(function, bytes(payload).length, flags, payload));
        time.settle();
        String response = client.take();
        assertThat(response)
                .startsWith("00018" + function.substring(1) + "%04x4c0000770000".formatted(response.length() / 2 - 12));
        return response.substring(24);
    }

    private String allPorts(RawPeer client, int source) {
        return ask(client, "0002", port(source) + ANY_PORT + DELIMITER + ANY_PORT)
                .substring(8 + 16 + 16);
    }

    private void subscribe() {
        assertThat(ask(one, "0005", port(1) + port(1) + DELIMITER + "0000004b 00000004 0000001c"))
                .isEqualTo(OK);
    }

    private static String notification(int transaction, String event, int subject) {
        return hex("0001 0008 003c 4c00 %04x 0000".formatted(transaction) + port(1)
                + "00000004 00000008 000000006b000000 0000004b 00000004 000000" + event + port(subject));
    }

    @Test
    void aNewEntityIsGivenANameAndAPeriod() {
        String assigned = " 00000001 00000008 69736e733a310000 ";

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
    void withoutOpenZoningAPortSeesOnlyItself() throws IOException {
        server.stop();
        start(false);
        subscribe();
        ask(two, "0001", registration(2, port(3)));

        assertThat(one.take()).isEmpty();
        assertThat(allPorts(one, 1)).isEqualTo(hex(port(1)));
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
                Arguments.of("an attribute is of iSCSI", "0001", registration(1, "00000020 00000004 61000000"), 18),
                Arguments.of("the key mixes kinds", "0002", port(1) + port(2) + entity(2) + DELIMITER, 5),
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
        assertThat(requestDomain(two, 2, "61000000", 8)).isEqualTo("00000006");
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
    void somethingThatIsNotIsnsIsDisconnected() {
        one.send(hex("GET / HTTP/1.1\r\n\r\n".getBytes(US_ASCII)));
        time.settle();

        assertThat(one.closeCause()).contains("reset");
    }
}
