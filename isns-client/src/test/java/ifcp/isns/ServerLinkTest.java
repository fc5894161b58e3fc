package ifcp.isns;

import static ifcp.testing.Hex.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Wwn;
import ifcp.core.io.PeerIdentity;
import ifcp.isns.codec.Announcement;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Response;
import ifcp.testing.RawPeer;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.VirtualTime;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Which server a gateway connects to, and from where. */
class ServerLinkTest {
    private final VirtualTime time = new VirtualTime();
    private final VirtualNetwork network = new VirtualNetwork();
    /** The last numbers of the two hosts of each connection that was taken up. */
    private final List<String> connections = new ArrayList<>();

    private ServerLink link;
    private String latest;

    private static InetAddress host(int number) {
        return InetAddress.ofLiteral("127.0.0." + number);
    }

    private static InetSocketAddress server(int number) {
        return new InetSocketAddress(host(number), 3205);
    }

    private void serve(int... numbers) throws IOException {
        for (int number : numbers) {
            network.listen(
                    time.newLoop(),
                    server(number),
                    wire -> latest = new RawPeer(wire)
                                    .wire()
                                    .remoteAddress()
                                    .getAddress()
                                    .getAddress()[3] + ">" + number);
        }
    }

    private void start(List<InetAddress> from, InetSocketAddress... servers) {
        link = new ServerLink(time.newLoop(), network, from, List.of(servers), new ServerLink.Owner() {
            @Override
            public void onConnected() {
                connections.add(latest);
                link.confirm();
            }

            @Override
            public void onDisconnected() {}

            @Override
            public Response onRequest(Request request) {
                return Response.SUCCESS;
            }
        });
        link.connect();
        time.advanceSeconds(5);
    }

    private static String heartbeat(int active, int... backups) {
        String address = " 00*10 ffff7f0000%02x 0c85 0000 ";
        return "0001 000e %04x 4c00 0000 0000".formatted(32 + 20 * backups.length)
                + address.formatted(active)
                + "0000000a 00000007 0000 %04x".formatted(backups.length)
                + IntStream.of(backups).mapToObj(address::formatted).collect(Collectors.joining());
    }

    private void hear(String heartbeat) {
        link.onHeartbeat(host(66), Announcement.read(bytes(heartbeat)).orElseThrow());
        time.advanceSeconds(1);
    }

    @Test
    void everyAddressOfANameIsTriedAlsoAfterOneThatAnswersWrongly() throws IOException {
        network.name("isns.example", "127.0.0.7", "127.0.0.8", "127.0.0.9", "127.0.0.10");
        serve(9, 10);
        network.silence(server(8));
        network.prove("127.0.0.9", new PeerIdentity.Certified(Optional.of(new Wwn(1)), false, Set.of()));
        start(List.of(host(1)), InetSocketAddress.createUnresolved("isns.example", 3205));

        assertThat(connections).containsExactly("1>10");
    }

    @Test
    void aLostNetworkIsLeftForAnotherLocalAddressBeforeTheServerIs() throws IOException {
        serve(9, 10);
        Runnable mend = network.partition(Set.of(host(1), host(9)));
        start(List.of(host(1), host(2)), server(9), server(10));
        mend.run();
        link.abort("no answer");
        time.advanceSeconds(1);

        assertThat(connections).containsExactly("2>9", "1>9");
    }

    @Test
    void aHeartbeatNamesAServerAndItsBackupButNeverMovesAConnectedGateway() throws IOException {
        serve(9, 10, 66);
        start(List.of(host(1)));
        assertThat(link.problem().orElseThrow()).contains("no iSNS server has sent a heartbeat");
        hear(heartbeat(9, 9, 10));
        hear(heartbeat(66));
        network.cut(server(9));
        time.advanceSeconds(1);
        assertThat(connections).containsExactly("1>9", "1>9");

        network.kill(host(9));
        time.advanceSeconds(1);
        assertThat(connections).containsExactly("1>9", "1>9", "1>10");
    }

    @Test
    void underTlsTheCertificateDecidesWhateverIsAnnounced() throws IOException {
        serve(9, 66);
        network.prove("127.0.0.66", new PeerIdentity.Certified(Optional.of(new Wwn(1)), false, Set.of()));
        start(List.of(host(1)));
        hear(heartbeat(66));
        hear(heartbeat(9));
        time.advanceSeconds(5);

        assertThat(connections).containsExactly("1>9");
    }

    @Test
    void anotherMachineCannotAnnounceOurLoopbackAndASilentServerIsForgotten() throws IOException {
        start(List.of(host(1)));
        hear(heartbeat(9));
        time.advanceSeconds(35);
        serve(9);
        link.onHeartbeat(
                InetAddress.ofLiteral("192.0.2.1"),
                Announcement.read(bytes(heartbeat(9))).orElseThrow());
        time.advanceSeconds(10);

        assertThat(connections).isEmpty();
    }

    @Test
    void aDamagedHeartbeatIsNone() {
        byte[] whole = bytes(heartbeat(9, 10));
        for (int length = 0; length < whole.length; length++)
            assertThat(Announcement.read(Arrays.copyOf(whole, length))).isEmpty();
        assertThat(Announcement.read(bytes(heartbeat(9, 10).replace("0000 0001", "0000 0002"))))
                .isEmpty();
        assertThat(Announcement.read(bytes(heartbeat(9).replace("000e", "000d"))))
                .isEmpty();
    }
}
