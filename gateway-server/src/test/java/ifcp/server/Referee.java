package ifcp.server;

import ifcp.core.Wwn;
import ifcp.testing.VirtualTime;
import ifcp.time.TimeBase;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Knows what every device of a simulation sent and may see, and judges each delivery. */
final class Referee {
    /** How long a gateway may take to hear of a zone change, and to catch up after it was cut off from iSNS. */
    private static final long NOTICE = Duration.ofSeconds(1).toNanos();

    private static final long CATCHING_UP = Duration.ofSeconds(25).toNanos();
    private static final long NEVER = Long.MIN_VALUE / 2;

    private record Pair(Wwn from, Wwn to) {}

    /** The port that it is meant for is null if its address was guessed. */
    private record Sent(Wwn from, Wwn meant, int length, long stamp, long at, Set<Wwn> forbidden) {}

    private final VirtualTime time;
    private final List<Wwn> ports;
    private final List<Sent> sent = new ArrayList<>();
    private final BitSet delivered = new BitSet();
    private final Map<Pair, Integer> latest = new HashMap<>();
    private final Set<Pair> zoned = new HashSet<>();
    private final Map<Pair, Long> unzonedAt = new HashMap<>();
    private final Map<SimulatedSite, Long> cutOffUntil = new HashMap<>();
    private final Map<List<Object>, Integer> addresses = new HashMap<>();
    private final BitSet written = new BitSet();
    private int writes;
    private long history;

    Referee(VirtualTime time, List<Wwn> ports) {
        this.time = time;
        this.ports = ports;
    }

    private long now() {
        return time.elapsed().toNanos();
    }

    void onZones(Collection<List<Wwn>> zones) {
        zoned.forEach(pair -> unzonedAt.put(pair, now()));
        zoned.clear();
        for (List<Wwn> zone : zones) zone.forEach(one -> zone.forEach(other -> zoned.add(new Pair(one, other))));
    }

    boolean areZoned(Wwn one, Wwn other) {
        return zoned.contains(new Pair(one, other));
    }

    void onCutOffFromIsns(SimulatedSite site, Duration length) {
        cutOffUntil.merge(site, now() + length.toNanos(), Math::max);
    }

    /** Whether the site must by now keep the two apart. */
    private boolean mustForbid(SimulatedSite site, Wwn one, Wwn other) {
        Long since = unzonedAt.get(new Pair(one, other));
        return !areZoned(one, other)
                && (since == null
                        || (now() - since > NOTICE && now() - cutOffUntil.getOrDefault(site, NEVER) > CATCHING_UP));
    }

    void onLogin(SimulatedDevice device, int address) {
        Integer before = addresses.put(List.of(device.name, device.site), address);
        Violation.unless(
                before == null || before == address,
                Violation.Kind.ADDRESS_CHANGED,
                () -> "%s had %06x and now has %06x".formatted(device.name, before, address));
    }

    /** Returns the payload. */
    byte[] onSending(SimulatedDevice from, Wwn meant, int length) {
        Set<Wwn> forbidden = ports.stream()
                .filter(other -> mustForbid(from.site, from.name, other))
                .collect(Collectors.toSet());
        sent.add(new Sent(from.name, meant, length, from.site.time.now(), now(), forbidden));
        return payload(sent.size() - 1, length);
    }

    int newWrite() {
        return writes++;
    }

    void onWritten(int serial) {
        written.set(serial);
    }

    void onGoodStatus(int serial) {
        Violation.unless(
                written.get(serial), Violation.Kind.FALSE_STATUS, () -> "write " + serial + " is not on the disk");
    }

    static byte[] payload(int serial, int length) {
        byte[] payload = new byte[Math.max(4, length)];
        new SplittableRandom(serial).nextBytes(payload);
        return ByteBuffer.wrap(payload).putInt(serial).array();
    }

    /** The apparent sender is the port that the device knows at the frame's S_ID, if any. */
    void onDelivery(SimulatedDevice to, Wwn apparentSender, byte[] payload) {
        int serial = ByteBuffer.wrap(payload).getInt();
        Sent frame = serial >= 0 && serial < sent.size() ? sent.get(serial) : null;
        Supplier<String> what =
                () -> "frame " + serial + ", " + frame + ", reached " + to.name + " from " + apparentSender;
        Violation.unless(
                frame != null && Arrays.equals(payload, payload(serial, frame.length())), Violation.Kind.ALTERED, what);
        Violation.unless(
                (frame.meant() == null || frame.meant().equals(to.name))
                        && (apparentSender == null || apparentSender.equals(frame.from())),
                Violation.Kind.WRONG_PORT,
                what);
        Violation.unless(
                !frame.forbidden().contains(to.name) && !mustForbid(to.site, frame.from(), to.name),
                Violation.Kind.CROSSED_ZONE,
                what);
        Violation.unless(!delivered.get(serial), Violation.Kind.REPEATED, what);
        delivered.set(serial);
        Integer before = latest.put(new Pair(frame.from(), to.name), serial);
        Violation.unless(before == null || before < serial, Violation.Kind.REORDERED, what);
        // A gateway can judge a frame's age only by the two clocks, however wrong they are.
        long age = Math.min(now() - frame.at(), TimeBase.nanosBetween(frame.stamp(), to.site.time.now()));
        Violation.unless(age <= SimulatedSite.IP_TOV.plusMillis(10).toNanos(), Violation.Kind.STALE, what);
        history = 31 * history + serial + now();
    }

    boolean hasHeardLately(Wwn to, Wwn from) {
        Integer serial = latest.get(new Pair(from, to));
        return serial != null
                && now() - sent.get(serial).at() < Duration.ofSeconds(3).toNanos();
    }

    int deliveries() {
        return delivered.cardinality();
    }

    /** Sums up what was delivered when. */
    long history() {
        return history;
    }
}
