package ifcp.server.protocol;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.FcFrame;
import ifcp.core.FrameBuilder;
import ifcp.core.Wwn;
import ifcp.isns.codec.IsnsException;
import ifcp.server.fixture.JoinedSites;
import ifcp.testing.Hex;
import ifcp.testing.Outside;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Senders that honour pauses lose nothing on a healthy link, however slow it is and however many sessions share it. */
class SlowLinkTest extends JoinedSites {
    private static final int SECONDS = 20;

    /** Sends as its credit allows, to all of its receivers in turn. */
    private static final class Sender {
        private final ScriptedDevice device;
        private final List<FcFrame> frames = new ArrayList<>();
        private int sent;

        Sender(ScriptedDevice device) {
            this.device = device;
        }

        void send(int count) {
            for (int i = 0; i < count && device.link.hasRoom(); i++) device.queue(frames.get(sent++ % frames.size()));
        }
    }

    private final List<Sender> senders = new ArrayList<>();
    private final List<ScriptedDevice> receivers = new ArrayList<>();

    private void connect(int hosts, int disks, boolean compressible) throws IsnsException {
        List<String> names = IntStream.range(0x10, 0x10 + hosts + disks)
                .mapToObj("%02x"::formatted)
                .toList();
        fabric.network.setDelay(Duration.ZERO);
        fabric.zone("more", names.toArray(String[]::new));
        names.subList(0, hosts)
                .forEach(name -> senders.add(new Sender(new ScriptedDevice(time, hostsPort(), name).logIn())));
        names.subList(hosts, names.size()).forEach(name -> receivers.add(far.device(name)));
        byte[] payload = new byte[2048];
        SplittableRandom random = new SplittableRandom(1);
        for (Sender sender : senders) {
            for (ScriptedDevice receiver : receivers) {
                logIn(sender.device, receiver);
                if (!compressible) random.nextBytes(payload);
                sender.frames.add(
                        Hex.frame(Frames.data(sender.device.addressOf(receiver.name), sender.device.id, hex(payload))));
            }
        }
        fabric.network.setDelay(Duration.ofMillis(10));
    }

    private long received() {
        return receivers.stream().mapToLong(JoinedSites::scsiFrames).sum();
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            SESSION,           1,  1,  1,  true
            SESSION,           1,  1,  1,  false
            SESSION,           1,  8,  1,  true
            SESSION,           1,  8,  1,  false
            SESSION,           1,  4, 50,  true
            SESSION,           1,  4, 50,  false
            SESSION,           1, 200, 1,  false
            SESSION,          20,  8,  1,  true
            SESSION,          20,  8,  1,  false
            LINK,              1,  8,  2,  true
            LINK,              1,  8,  2,  false
            LINK_ACROSS_LOOPS, 1,  8,  2,  true
            LINK_ACROSS_LOOPS, 1,  8,  2,  false
            """)
    void nothingIsLostTheLinkIsFullAndNobodyStarves(Way way, int megabits, int hosts, int disks, boolean known)
            throws IsnsException {
        if (hosts > 100) Outside.requireThoroughRun();
        join(way, known ? "wan: {rateLimit: " + megabits + "Mbit/s}" : "");
        connect(hosts, disks, false);
        if (!known) fabric.network.limit(WAN, megabits * 1_000_000L);
        int capacity = SECONDS * megabits * 1_000_000 / 8 / 2112;

        // The first has filled the path by the time that the others begin.
        senders.getFirst().send(2 * capacity / hosts);
        time.advanceSeconds(1);
        for (int second = 1; second < SECONDS; second++) {
            senders.forEach(sender -> sender.send(2 * capacity / hosts - sender.sent));
            time.advanceSeconds(1);
        }
        Map<Integer, Long> shares = receivers.stream()
                .flatMap(receiver -> receiver.received.stream())
                .collect(Collectors.groupingBy(FcFrame::source, Collectors.counting()));
        assertThat(received()).isGreaterThan(capacity * 90L / 100);
        assertThat(shares.values()).hasSize(hosts).allMatch(frames -> frames > capacity / hosts / 2);
        time.advanceSeconds(2 * SECONDS);

        assertThat(near.discards.snapshot()).isEmpty();
        assertThat(far.discards.snapshot()).isEmpty();
        assertThat(received())
                .isEqualTo(senders.stream().mapToInt(sender -> sender.sent).sum());
    }

    @Test
    void aSessionThatWasFirstIsNotOvertakenUntilItsFramesExpire() throws IsnsException {
        join(Way.SESSION, "wan: {rateLimit: 4Mbit/s}");
        connect(40, 1, false);
        senders.getFirst().send(1500);
        time.advanceSeconds(4);

        senders.subList(1, 40).forEach(sender -> sender.send(100));
        time.advanceSeconds(30);

        assertThat(received()).isEqualTo(1500 + 39 * 100);
    }

    @Test
    void aPathThatHasBecomeLongDoesNotPauseASenderForGood() throws IsnsException {
        join(Way.SESSION);
        connect(3, 1, false);
        fabric.network.slowDown(WAN, Duration.ofMillis(1400));
        senders.getFirst().send(100);
        senders.get(1).send(100);

        // The third keeps its connection busy, and pings from the first one's port keep that one's.
        for (int half = 0; half < 40; half++) {
            senders.getLast().send(1);
            near.gateway.echo(Wwn.parse(Frames.name("10")), Wwn.parse(Frames.name("13")));
            time.advanceMillis(500);
        }
        time.advanceSeconds(2);

        assertThat(received()).isEqualTo(240);
    }

    @Test
    void compressionDoesNotPassForASwifterLink() throws IsnsException {
        join(Way.SESSION, "wan: {compression: lz4}");
        connect(2, 1, true);
        fabric.network.limit(WAN, 1_000_000);
        senders.getFirst().send(1500);
        time.advanceSeconds(1);
        byte[] noise = new byte[2048];
        SplittableRandom random = new SplittableRandom(2);
        FcFrame model = senders.getLast().frames.getFirst();

        for (int i = 0; i < 600; i++) {
            random.nextBytes(noise);
            senders.getLast().device.queue(FrameBuilder.like(model, model).build(noise));
        }
        time.advanceSeconds(15);

        assertThat(received()).isEqualTo(2100);
    }

    @Test
    void aLongFastLinkIsNotHeldBackForLong() throws IsnsException {
        join(Way.SESSION);
        connect(40, 1, false);
        fabric.network.setDelay(Duration.ofMillis(200));

        senders.forEach(sender -> sender.send(150));

        // Each connection of this network carries at most 96 KiB in 200 ms, so this takes 0.8 s at best.
        assertThat(advanceUntil(() -> receivers.getFirst().received.size() == 6000))
                .isLessThan(2500);
    }
}
