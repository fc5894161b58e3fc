package ifcp.server.simulation;

import ifcp.core.Els;
import ifcp.core.FcAddress;
import ifcp.core.FcHeader;
import ifcp.core.Wwn;
import ifcp.fabric.LoginRecovery;
import ifcp.testing.VirtualTime;
import ifcp.time.TimeBase;
import io.netty.buffer.ByteBuf;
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

/** Knows what every device of a simulation sent and may see, and judges each delivery. */
final class Referee {
    /** How long a gateway may take to hear of a zone change, and to catch up after it was cut off from iSNS. */
    private static final long NOTICE = Duration.ofSeconds(1).toNanos();

    private static final long CATCHING_UP = Duration.ofSeconds(25).toNanos();
    /** What the gateways allow for. */
    private static final long CLOCK_ERROR = SimulatedSite.IP_TOV.toNanos() / 5;

    private static final long NEVER = Long.MIN_VALUE / 2;

    private record Pair(Wwn from, Wwn to) {}

    /** The port that it is meant for is null if its address was guessed, and the login if there was none. */
    private record Sent(Wwn from, Wwn meant, int length, LoginWatch.Login login) {}

    /** How things stood when a frame reached its gateway, which may be after a pause. */
    private record Entry(SimulatedSite site, long stamp, long at, List<Wwn> forbidden, long lastLoginWordAt) {}

    private record Way(SimulatedSite site, int source, int destination) {}

    /** When a PLOGI or the answer to a gateway's LOGO last came that way. */
    private final Map<Way, Long> loginWords = new HashMap<>();

    final LoginWatch logins;

    private final VirtualTime time;
    private final List<Wwn> ports;
    private final List<Sent> sent = new ArrayList<>();
    private final List<Entry> entries = new ArrayList<>();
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
        logins = new LoginWatch(time);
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
        if (areZoned(one, other)) return false;
        Long since = unzonedAt.get(new Pair(one, other));
        return since == null || (now() - since > NOTICE && now() - cutOffUntil.getOrDefault(site, NEVER) > CATCHING_UP);
    }

    void onLogin(SimulatedDevice device, int address) {
        Integer before = addresses.put(List.of(device.name, device.site), address);
        Violation.unless(
                before == null || before == address,
                Violation.Kind.ADDRESS_CHANGED,
                () -> "%s had %06x and now has %06x".formatted(device.name, before, address));
    }

    /** Returns the payload. */
    byte[] onSending(SimulatedDevice from, Wwn meant, int length, LoginWatch.Login login) {
        sent.add(new Sent(from.name, meant, length, login));
        entries.add(null);
        return payload(sent.size() - 1, length);
    }

    boolean hasEntered(int serial) {
        return entries.get(serial) != null;
    }

    /** Is shown each frame that a site's ports receive. */
    void onEntry(SimulatedSite site, ByteBuf buffer, int start) {
        int payload = start + FcHeader.LENGTH;
        Way way = new Way(site, buffer.getUnsignedMedium(start + 5), buffer.getUnsignedMedium(start + 1));
        if (buffer.getByte(start + 8) == SimulatedDevice.DATA_TYPE) {
            int serial = buffer.getInt(payload);
            Wwn from = sent.get(serial).from();
            List<Wwn> forbidden = new ArrayList<>();
            for (Wwn other : ports) {
                if (mustForbid(site, from, other)) forbidden.add(other);
            }
            entries.set(
                    serial, new Entry(site, site.time.now(), now(), forbidden, loginWords.getOrDefault(way, NEVER)));
        } else if (buffer.getUnsignedMedium(start + 1) == FcAddress.F_PORT_SERVER) {
            Wwn name = new Wwn(buffer.getLong(payload + (buffer.getByte(payload) == Els.LOGO ? 8 : 20)));
            logins.onLossKnown(site, name::equals);
        } else if (buffer.getByte(start) == FcHeader.R_CTL_ELS_REQUEST
                ? buffer.getByte(payload) == Els.PLOGI
                : buffer.getUnsignedShort(start + 16) == LoginRecovery.LOGOUT_EXCHANGE) {
            loginWords.put(way, now());
        }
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
        ByteBuffer payload = ByteBuffer.allocate(Math.max(4, length)).putInt(serial);
        for (SplittableRandom random = new SplittableRandom(serial); payload.remaining() >= 8; )
            payload.putLong(random.nextLong());
        return payload.array();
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
        Entry entry = entries.get(serial);
        Violation.unless(
                !entry.forbidden().contains(to.name) && !mustForbid(to.site, frame.from(), to.name),
                Violation.Kind.CROSSED_ZONE,
                what);
        Violation.unless(!delivered.get(serial), Violation.Kind.REPEATED, what);
        delivered.set(serial);
        Integer before = latest.put(new Pair(frame.from(), to.name), serial);
        Violation.unless(before == null || before < serial, Violation.Kind.REORDERED, what);
        // A gateway can judge a frame's age only by the two clocks, however wrong they are.
        long real = now() - entry.at();
        long seeming = TimeBase.nanosBetween(entry.stamp(), to.site.time.now());
        // A frame that waited for its session is stamped later, by the clock as it is then.
        boolean stepped = entry.site().clockSteppedAt >= entry.at()
                || Math.abs(TimeBase.nanosBetween(
                                        entry.stamp(), entry.site().time.now())
                                - real)
                        > CLOCK_ERROR / 10;
        Violation.unless(
                stepped
                        || Math.min(real, seeming)
                                <= SimulatedSite.IP_TOV.plusMillis(10).toNanos(),
                Violation.Kind.STALE,
                what);
        if (frame.login() != null && !stepped && real - seeming < CLOCK_ERROR)
            logins.onDelivery(frame.login(), entry.lastLoginWordAt(), what);
        history = 31 * history + serial + now();
    }

    boolean hasHeardLately(Wwn to, Wwn from) {
        Integer serial = latest.get(new Pair(from, to));
        return serial != null
                && now() - entries.get(serial).at() < Duration.ofSeconds(3).toNanos();
    }

    int deliveries() {
        return delivered.cardinality();
    }

    /** Sums up what was delivered when. */
    long history() {
        return history;
    }
}
