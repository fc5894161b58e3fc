package ifcp.server;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.fcip.LinkReport;
import ifcp.port.fcoe.FakeEthernet;
import ifcp.testing.Hex;
import ifcp.testing.RawPeer;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.VirtualTime;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.Deque;
import org.junit.jupiter.api.AfterEach;

/** A gateway whose one link is a tunnel, with the far end played by literal bytes. */
abstract class FcipFixture {
    static final String OURS = "1000525400fe0001";
    static final String THEIRS = "1000525400fe0002";
    static final InetSocketAddress LISTEN = VirtualNetwork.address("127.0.0.1", 3225);
    static final InetSocketAddress PEER = VirtualNetwork.address("127.0.0.2", 3225);

    final VirtualFabric fabric = new VirtualFabric();
    final VirtualTime time = fabric.time;
    final FakeEthernet ethernet = new FakeEthernet();
    final Deque<RawPeer> accepted = new ArrayDeque<>();
    Site site;

    @AfterEach
    void dropConnections() {
        fabric.network.cutAll();
        time.settle();
    }

    void listen() throws IOException {
        fabric.network.listen(time.newLoop(), PEER, wire -> accepted.add(new RawPeer(wire)));
    }

    /** The settings are more of the link's, each after a comma. */
    void start(String settings) {
        site = fabric.site(
                1,
                "addressMode: transparent\nfcip: {listen: 127.0.0.1, links: [{peer: %s, port: unused%s}]}"
                        .formatted(THEIRS, settings));
        site.gateway.attach(
                ethernet.tunnelPort(site.linkLoop, report().settings().neighbour(), site.discards));
        time.settle();
    }

    LinkReport report() {
        return fabric.await(site.gateway.fcip().reports()).getFirst();
    }

    /** RFC 3821 figure 9. */
    static String specialFrame(String flags, String source, long entity, long nonce, String usage, String destination) {
        return hex("0101fefe 0101fefe %s 0013ffec 00*12 0000ffff %s %016x %016x %s %s 00000000 0000ffff"
                .formatted(flags, source, entity, nonce, usage, destination));
    }

    static String greeting(long entity, long nonce) {
        return specialFrame("0100feff", THEIRS, entity, nonce, "00000000", OURS);
    }

    RawPeer connect(String from, String firstBytes) {
        RawPeer peer = RawPeer.connect(time, fabric.network, from, LISTEN);
        send(peer, firstBytes);
        return peer;
    }

    void send(RawPeer peer, String bytes) {
        peer.send(bytes);
        time.settle();
    }

    /** A connection whose Special Frame has been echoed. */
    RawPeer join(String specialFrame) {
        RawPeer peer = connect("127.0.0.2", specialFrame);
        assertThat(peer.take()).isEqualTo(specialFrame);
        return peer;
    }

    static String encapsulate(long stamp, int sof, String content, int eof) {
        String frame = Hex.withCrc(content);
        int words = 9 + frame.length() / 8;
        return hex("0101fefe 0101fefe 0000ffff %04x%04x %016x 00000000".formatted(words, words ^ 0xFFFF, stamp))
                + ScriptedPeer.delimiter(sof)
                + frame
                + ScriptedPeer.delimiter(eof);
    }

    /** With the MAC addresses that its FC addresses map to. */
    static String fcoe(int sof, String content, int eof) {
        String frame = Hex.withCrc(content);
        return hex("0efc00 %s 0efc00 %s 8906 00*13 %02x %s %02x000000"
                .formatted(frame.substring(2, 8), frame.substring(10, 16), sof, frame, eof));
    }
}
