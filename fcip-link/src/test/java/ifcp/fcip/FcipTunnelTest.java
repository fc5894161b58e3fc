package ifcp.fcip;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.testing.Outside;
import ifcp.testing.RawPeer;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fcip.FcipFixture;
import ifcp.testing.fcip.LinkSite;
import ifcp.time.WhenUnsynchronized;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FcipTunnelTest extends FcipFixture {
    private static final String DATA = Frames.data("010203", "040506", "c0ffee00");

    private record Frame(int sof, String content, int eof) {}

    /** The frames of a stream that begins with one, by their lengths alone. */
    private static List<Frame> framesIn(String stream) {
        List<Frame> frames = new ArrayList<>();
        for (int at = 0; at < stream.length(); ) {
            int end = at + 8 * (Integer.parseInt(stream.substring(at + 24, at + 28), 16) & 0x3FF);
            frames.add(new Frame(
                    Integer.parseInt(stream.substring(at + 56, at + 58), 16),
                    stream.substring(at + 64, end - 16),
                    Integer.parseInt(stream.substring(end - 8, end - 6), 16)));
            at = end;
        }
        return frames;
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 27, 29, 64, 1460, 1 << 20, 0})
    void twoCiscoSwitchesFramesPassUnchangedInAnySplit(int piece) throws Exception {
        String capture = Outside.capture("fcip_trace.cap").toString();
        start(new Link().from("127.0.0.2").withoutSpecialFrame().acceptingUnstamped());
        SplittableRandom random = new SplittableRandom(117);
        int count = 0;
        for (String source : List.of("10.1.1.1", "10.1.1.2")) {
            String stream = Outside.run(
                            Outside.program("tshark"),
                            "-r",
                            capture,
                            "-Y",
                            "ip.src == " + source,
                            "-T",
                            "fields",
                            "-e",
                            "tcp.payload")
                    .output()
                    .lines()
                    .filter(line -> line.matches("\\p{XDigit}+"))
                    .collect(Collectors.joining());
            RawPeer peer = connect("127.0.0.2", "");
            for (int at = 0; at < stream.length(); ) {
                int end = Math.min(stream.length(), at + 2 * (piece == 0 ? random.nextInt(1, 300) : piece));
                send(peer, stream.substring(at, end));
                at = end;
            }

            List<String> delivered = ethernet.take();
            assertThat(delivered)
                    .isEqualTo(framesIn(stream).stream()
                            .map(frame -> fcoe(frame.sof(), frame.content(), frame.eof()))
                            .toList());
            site.synchronizedTime = false;
            site.transit.configure(LinkSite.IP_TOV, WhenUnsynchronized.FORWARD);
            time.settle();
            delivered.forEach(frame -> ethernet.receive(frame, 0));
            time.settle();
            assertThat(peer.take())
                    .as("what the gateway makes of them, without time as they were")
                    .isEqualTo(stream);
            count += delivered.size();
        }
        assertThat(count).isEqualTo(117);
        assertThat(site.discards.snapshot()).isEmpty();
    }

    @Test
    void withANeighbourFramesGoToItsAddressAndOnlyItsFramesAreTaken() {
        start(new Link().neighbour(0x5254_0000_0005L));
        RawPeer peer = join(greeting(1, 1));
        String rest = fcoe(0x29, DATA, 0x50).substring(24);

        send(peer, encapsulate(fabric.now(), 0x29, DATA, 0x50));
        ethernet.receive("0200000000fc 525400000005" + rest, 0);
        ethernet.receive("0200000000fc 525400000006" + rest, 0);
        ethernet.receive("0200000000fc 525400000005" + rest.replace("c0ffee", "c0ffef"), 0);
        time.settle();

        assertThat(ethernet.take()).containsExactly("5254000000050200000000fc" + rest);
        assertThat(peer.take()).isEqualTo(encapsulate(fabric.now(), 0x29, DATA, 0x50));
        assertThat(site.discards.snapshot())
                .isEqualTo(Map.of(DiscardReason.NOT_FOR_THIS_PORT, 1L, DiscardReason.BAD_CRC, 1L));
    }

    @Test
    void aFrameIsJudgedByItsTransitTime() {
        start(new Link());
        RawPeer peer = join(greeting(1, 1));

        for (long stamp : new long[] {fabric.now() - (5L << 32), fabric.now() - (5L << 32) - 99, 0})
            send(peer, encapsulate(stamp, 0x2E, DATA, 0x42));

        assertThat(ethernet.take()).hasSize(1);
        assertThat(report().discards()).isEqualTo(Map.of(DiscardReason.STALE, 1L, DiscardReason.NO_TIME_STAMP, 1L));
    }

    @Test
    void classesTakeTheirConnectionsAndAPairOfPortsKeepsToOneEvenAsOthersJoin() {
        start(new Link());
        RawPeer forClassF = join(specialFrame("0100feff", THEIRS, 1, 1, "80000000", OURS));
        List<RawPeer> others = new ArrayList<>(List.of(join(greeting(1, 2)), join(greeting(1, 3))));
        List<List<String>> rounds = new ArrayList<>();

        for (int round = 0; round < 2; round++) {
            ethernet.receive(fcoe(0x28, DATA, 0x41), 0);
            for (int exchange = 0; exchange < 64; exchange++)
                ethernet.receive(
                        fcoe(0x2E, Frames.request("01%02x00".formatted(exchange / 8), "040506", exchange, ""), 0x42),
                        0);
            time.settle();
            assertThat(framesIn(forClassF.take())).map(Frame::sof).containsExactly(0x28);
            rounds.add(others.stream().map(RawPeer::take).toList());
            others.add(join(greeting(1, 4 + round)));
        }

        assertThat(rounds.getFirst()).allMatch(stream -> !stream.isEmpty());
        for (int port = 0; port < 8; port++) {
            String pair = "2201%02x0000040506".formatted(port);
            assertThat(rounds.getFirst())
                    .filteredOn(stream -> stream.contains(pair))
                    .hasSize(1);
        }
        assertThat(rounds.getLast())
                .containsExactly(rounds.getFirst().getFirst(), rounds.getFirst().getLast(), "");
    }

    @Test
    void usageFlagsSelectAConnectionsDscpAndAreNotEnforcedOnWhatArrives() {
        start(new Link()
                .with(
                        new LinkSettings.Connection(Set.of(Usage.CLASS_F), OptionalInt.of(46)),
                        new LinkSettings.Connection(Set.of(Usage.CLASS_3), OptionalInt.of(10))));
        RawPeer forClass3 = join(specialFrame("0100feff", THEIRS, 1, 1, "20000000", OURS));
        RawPeer forClassF = join(specialFrame("0100feff", THEIRS, 1, 2, "80000000", OURS));

        send(forClassF, encapsulate(fabric.now(), 0x2E, DATA, 0x42));

        assertThat(fabric.network.dscpTowards(forClassF.wire())).hasValue(46);
        assertThat(fabric.network.dscpTowards(forClass3.wire())).hasValue(10);
        assertThat(ethernet.take()).containsExactly(fcoe(0x2E, DATA, 0x42));
    }

    @Test
    void aQuietLinkThatHasLostSynchronizationIsClosedAfterASecond() {
        start(new Link());
        RawPeer peer = join(greeting(1, 1));

        send(peer, "00" + encapsulate(fabric.now(), 0x2E, DATA, 0x42));
        time.advanceSeconds(1);

        assertThat(ethernet.take()).isEmpty();
        assertThat(peer.closeCause()).isNotNull();
        assertThat(report().problem())
                .contains("synchronization did not come back after the protocol or version is not FCIP's");
        assertThat(report().discards())
                .isEqualTo(Map.of(DiscardReason.BAD_ENCAPSULATION, 1L, DiscardReason.UNSYNCHRONIZED, 1L));
    }

    @Test
    void aSlowPortStopsTheReadingAndASlowPeerPausesThePort() {
        start(new Link());
        RawPeer peer = join(greeting(1, 1));
        ethernet.setRoom(false);
        send(peer, encapsulate(fabric.now(), 0x2E, DATA, 0x42).repeat(3));
        assertThat(ethernet.take()).hasSize(1);
        ethernet.setRoom(true);
        time.settle();
        assertThat(ethernet.take()).hasSize(2);

        peer.wire().setReading(false);
        String large = fcoe(0x2E, DATA + " 00*2044", 0x42);
        for (int i = 0; i < 1300; i++) ethernet.receive(large, 0);
        time.settle();
        assertThat(ethernet.take()).singleElement().asString().startsWith("0180c20000010200000000fc88080101");
        peer.wire().setReading(true);
        time.settle();
        assertThat(framesIn(peer.take())).hasSize(1300);
    }
}
