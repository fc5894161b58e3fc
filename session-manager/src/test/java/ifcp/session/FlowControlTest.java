package ifcp.session;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.core.FcFrame;
import ifcp.core.FrameBuilder;
import ifcp.core.io.Wire;
import ifcp.testing.Hex;
import ifcp.testing.RawPeer;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.session.ScriptedPeer;
import ifcp.time.TimeBase;
import ifcp.wan.WanPolicy;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A host at site 1 writes to two disks: one behind a connection that the test can slow down, and one at the same site. */
class FlowControlTest extends SessionFixture {
    private static final int ON_THE_WIRE = 2176;
    /** Half a second, and the next look at the connection. */
    private static final int STALL_MILLIS = 540;

    private final FrameBuilder data = FrameBuilder.request(1, 8, 0x020100, 0x010100, 3);
    private final Sink taken = new Sink();
    private Wire wire;
    private int sent;

    /** Notes the stamp and the number of each data frame. */
    private static final class Sink {
        final List<Integer> numbers = new ArrayList<>();
        final List<Long> stamps = new ArrayList<>();

        void take(RawPeer peer) {
            ByteBuffer stream = ByteBuffer.wrap(HexFormat.of().parseHex(peer.take()));
            for (int at = 0; at < stream.limit(); at += 4 * (stream.getShort(at + 12) & 0x3FF)) {
                if (stream.get(at + 9) != 0) continue;
                numbers.add(stream.getInt(at + 52));
                stamps.add(stream.getLong(at + 16));
            }
        }
    }

    private RawPeer peerEnd;

    @Override
    protected SessionSite startSite() {
        return new SessionSite(fabric, 1, Duration.ZERO, WanPolicy.PLAIN);
    }

    @BeforeEach
    void open() {
        peerEnd = loggedIn().raw;
        wire = peerEnd.wire();
    }

    private void write(int frames) {
        for (int i = 0; i < frames; i++) device.queue(data.parameter(sent++).build(new byte[2112]));
        time.settle();
    }

    /** As fast as the device's credit allows. */
    private void writeWithCredit(int upTo) {
        while (sent < upTo && device.link.hasRoom()) write(Math.min(50, upTo - sent));
    }

    private long discarded(DiscardReason reason) {
        return site.discards.snapshot().getOrDefault(reason, 0L);
    }

    @Test
    void aSlowPeerPausesTheDeviceAndNothingIsLost() {
        // One socket buffer for each 20 ms is about 50 Mbit/s.
        fabric.network.setDelay(Duration.ofMillis(20));
        long mostQueued = 0;
        while (taken.numbers.size() < 6000 && time.elapsed().toSeconds() < 20) {
            writeWithCredit(6000);
            mostQueued = Math.max(mostQueued, site.wan.sendBudget().used());
            time.advanceMillis(10);
            taken.take(peerEnd);
        }

        assertThat(taken.numbers).isEqualTo(IntStream.range(0, 6000).boxed().toList());
        assertThat(site.discards.snapshot()).isEmpty();
        assertThat(mostQueued).isBetween(1L << 20, (2L << 20) + (64 << 10));
        assertThat(site.wan.sendBudget().used()).isZero();
    }

    @Test
    void aStalledSessionHoldsUpTheDevicesOtherTrafficOnlyOnce() {
        ScriptedDevice neighbour = site.device("06");
        wire.setReading(false);
        writeWithCredit(1500);
        device.send(Frames.data(neighbour.id, LOCAL, "00000001"));
        time.advanceMillis(499);
        assertThat(neighbour.take()).isEmpty();
        time.advanceMillis(STALL_MILLIS - 499);
        assertThat(neighbour.take()).hasSize(1);

        write(1500);
        device.send(Frames.data(neighbour.id, LOCAL, "00000002"));
        assertThat(neighbour.take()).hasSize(1);

        wire.setReading(true);
        time.advanceMillis(100);
        taken.take(peerEnd);
        assertThat(taken.numbers).hasSize(3000).isSorted();
    }

    @Test
    void aPeerThatDoesNotReadCostsABoundedQueue() {
        wire.setReading(false);
        write(1500);
        time.advanceMillis(STALL_MILLIS);
        while (sent < 32_000) write(500);

        assertThat(site.wan.sendBudget().used()).isEqualTo(64 << 20);
        assertThat((sent - discarded(DiscardReason.SESSION_QUEUE_FULL)) * ON_THE_WIRE)
                .isBetween(63L << 20, 65L << 20);

        fabric.network.cut(peer.portal);
        time.settle();
        assertThat(site.wan.sendBudget().used()).isZero();
        assertThat(discarded(DiscardReason.NO_SESSION)).isGreaterThan(30_000);
    }

    @Test
    void stalledSessionsShareABudgetAndLeaveRoomForOneThatFlows() {
        for (int n = 1; n <= 3; n++) {
            peer.addPort("1" + n, "0a0b1" + n);
            String alias = device.addressOf("1" + n);
            sendLogin(alias);
            ScriptedPeer.Connection stalled = peer.accepted.remove();
            answerBind(stalled, "00000001", 0);
            stalled.raw.wire().setReading(false);
            FcFrame frame = Hex.frame(Frames.data(alias, LOCAL, "ab*2112"));
            for (int round = 0; round < 32; round++) {
                for (int i = 0; i < 1000; i++) device.queue(frame);
                time.advanceMillis(round == 1 ? STALL_MILLIS : 0);
            }
        }
        write(500);
        time.advanceMillis(100);
        taken.take(peerEnd);

        assertThat(site.wan.sendBudget().used()).isBetween(128L << 20, 133L << 20);
        assertThat(taken.numbers).hasSize(500);
    }

    @Test
    void framesThatWaitedPastIpTovAreDiscardedAndTheRestKeepTheirStamps() {
        wire.setReading(false);
        write(600);
        time.advanceMillis(3000 + STALL_MILLIS);
        long second = fabric.now();
        write(100);
        time.advanceSeconds(3);
        assertThat(site.wan.sendBudget().used()).isLessThan(300 << 10);

        wire.setReading(true);
        time.settle();
        taken.take(peerEnd);

        assertThat(discarded(DiscardReason.EXPIRED))
                .isEqualTo(700 - taken.numbers.size())
                .isGreaterThan(400);
        assertThat(taken.numbers.reversed().subList(0, 100)).allMatch(number -> number >= 600);
        assertThat(taken.stamps.reversed().subList(0, 100)).containsOnly(second);
    }

    @Test
    void aFrameThatWaitsForCreditHasNotReachedTheGatewayAndDoesNotAge() {
        fabric.network.limit(Set.of(site.portal.getAddress(), peer.portal.getAddress()), 1_000_000);

        write(600);
        time.advanceSeconds(11);
        taken.take(peerEnd);

        assertThat(taken.numbers).hasSize(600).isSorted();
        assertThat(TimeBase.nanosBetween(taken.stamps.getFirst(), taken.stamps.getLast()))
                .isGreaterThan(8_000_000_000L);
    }

    @Test
    void aSessionThatEndsLetsGoOfTheDevice() {
        wire.setReading(false);
        writeWithCredit(10_000);
        assertThat(device.link.hasRoom()).isFalse();

        fabric.network.cut(peer.portal);
        time.settle();

        assertThat(device.link.hasRoom()).isTrue();
    }
}
