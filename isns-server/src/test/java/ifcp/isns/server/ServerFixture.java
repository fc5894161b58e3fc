package ifcp.isns.server;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Wwn;
import ifcp.core.io.Network;
import ifcp.core.io.PeerIdentity;
import ifcp.testing.RawPeer;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.VirtualTime;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;

/** A server with two entities that the test plays, in bytes worked out from RFC 4171. */
abstract class ServerFixture {
    static final InetSocketAddress ADDRESS = VirtualNetwork.address("127.0.0.9", 3205);
    static final String DELIMITER = " 00*8 ";
    static final String OK = "00000000";
    static final String ANY_PORT = " 00000040 00000000 ";

    static final String CONTROL = port(0xcc);

    final VirtualTime time = new VirtualTime();
    final VirtualNetwork network = new VirtualNetwork();
    Instant now = Instant.ofEpochSecond(0x6b000000);
    IsnsServer server;
    RawPeer one;
    RawPeer two;

    IsnsStore store;

    boolean hasOpenZoning() {
        return true;
    }

    @BeforeEach
    void start() throws IOException {
        store = IsnsStore.temporary();
        startServer();
        register();
    }

    @AfterEach
    void stop() {
        store.close();
    }

    void startServer() throws IOException {
        startServer(network);
    }

    void startServer(Network ofServer) throws IOException {
        IsnsSettings settings =
                new IsnsSettings(ADDRESS, hasOpenZoning(), List.of("20000000000000cc"), Optional.empty());
        server = new IsnsServer(time.newLoop(), ofServer, settings, store, () -> now);
        one = RawPeer.connect(time, network, "127.0.0.1", ADDRESS);
        two = RawPeer.connect(time, network, "127.0.0.2", ADDRESS);
    }

    void register() {
        assertThat(ask(one, "0001", registration(1, port(1)))).startsWith(OK);
        assertThat(ask(two, "0001", registration(2, port(2) + "00000048 00000020 00000100 00*28")))
                .startsWith(OK);
    }

    static String port(int number) {
        return " 00000040 00000008 20000000000000%02x ".formatted(number);
    }

    static String entity(int number) {
        return " 00000001 00000004 67773%d00 ".formatted(number);
    }

    static String portal(int number) {
        return " 00000010 00000010 00*10 ffff7f0000%02x 00000011 00000004 00000d5c ".formatted(number);
    }

    static String registration(int number, String ports) {
        return port(number) + entity(number) + DELIMITER + entity(number) + "00000002 00000004 00000003"
                + portal(number) + "00000017 00000004 00001000" + ports;
    }

    /** The entity of a gateway of ours, whose WWN is that of {@link #port}. */
    static String ownEntity(int number) {
        return " 00000001 00000018 "
                + hex("ifcp-20000000000000%02x".formatted(number).getBytes(US_ASCII)) + "000000 ";
    }

    /** The port for notifications goes with the last of the portals. */
    static String ownRegistration(int number, String portals, int notificationPort) {
        return port(number) + ownEntity(number) + DELIMITER + ownEntity(number) + portals
                + "00000017 00000004 %08x".formatted(notificationPort) + port(number) + "00000042 00000004 0000ff12";
    }

    RawPeer connect(int host) {
        return RawPeer.connect(time, network, "127.0.0." + host, ADDRESS);
    }

    /** Connects from the host of this number, with the certificate of the gateway of this number. */
    RawPeer certified(int number) {
        network.prove(
                "127.0.0." + number,
                new PeerIdentity.Certified(Optional.of(new Wwn(0x2000000000000000L + number)), false, Set.of()));
        return connect(number);
    }

    /** The connections that will arrive at this port. */
    List<RawPeer> listen(int host, int port) throws IOException {
        List<RawPeer> calls = new ArrayList<>();
        network.listen(
                time.newLoop(), VirtualNetwork.address("127.0.0." + host, port), wire -> calls.add(new RawPeer(wire)));
        return calls;
    }

    String ask(RawPeer client, String function, String payload) {
        return ask(client, function, "8c00", payload);
    }

    /** The response's payload. */
    String ask(RawPeer client, String function, String flags, String payload) {
        client.send("0001 %s %04x %s 0077 0000 %s".formatted(function, bytes(payload).length, flags, payload));
        time.settle();
        String response = client.take();
        assertThat(response)
                .startsWith("00018" + function.substring(1) + "%04x4c0000770000".formatted(response.length() / 2 - 12));
        return response.substring(24);
    }

    String allPorts(RawPeer client, int source) {
        return ask(client, "0002", port(source) + ANY_PORT + DELIMITER + ANY_PORT)
                .substring(8 + 16 + 16);
    }

    void subscribe() {
        assertThat(ask(one, "0005", port(1) + port(1) + DELIMITER + "0000004b 00000004 0000001c"))
                .isEqualTo(OK);
    }

    static String notification(int transaction, String event, int subject) {
        return hex("0001 0008 003c 4c00 %04x 0000".formatted(transaction) + port(1)
                + "00000004 00000008 000000006b000000 0000004b 00000004 000000" + event + port(subject));
    }
}
