package ifcp.fabric.uplink;

import static java.util.Objects.requireNonNull;

import ifcp.core.Wwn;
import ifcp.core.io.Loop;
import ifcp.fabric.ExportedDevice;
import ifcp.fabric.LocalPort;
import ifcp.fabric.Route;
import ifcp.isns.PortRecord;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.Tag;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** One exported device, for as long as it keeps its address at the switch. It belongs to the control loop. */
final class Export implements ExportedDevice {
    /** A peer waits five seconds for the answer to its CBIND, and iSNS may have taken one of them. */
    private static final Duration LONGEST_SETTLING = Duration.ofSeconds(3);

    private static final Duration SETTLING_CHECK = Duration.ofMillis(20);

    private final Membership membership;
    private final DeviceLink link;
    private final Loop portLoop;
    private final Map<Wwn, Pair> pairs = new LinkedHashMap<>();
    private PortRecord record;
    private @Nullable Admission admission;
    private boolean refusedByIsns;
    private boolean withdrawn;

    Export(Membership membership, PortRecord device) {
        this.membership = membership;
        record = device.with(FabricTag.of(membership.fabricName()));
        portLoop = membership.own().loop();
        link = new DeviceLink(
                device,
                membership.own(),
                membership.uplink().port(),
                membership.joined().mac(),
                cause -> membership.execute(() -> onEnded(cause)));
    }

    void start() {
        membership
                .uplinks()
                .fabric()
                .export(membership.uplink().port(), membership.uplink().number(), link, this);
    }

    boolean isSameLoginAs(PortRecord device) {
        return device.portId() == record.portId() && device.get(Tag.NODE_NAME).equals(record.get(Tag.NODE_NAME));
    }

    void update(PortRecord device) {
        Map<Tag, Attribute> attributes = new HashMap<>();
        // iSNS keeps an attribute until it is registered empty.
        record.attributes().keySet().forEach(tag -> attributes.put(tag, Attribute.empty(tag)));
        attributes.putAll(device.with(FabricTag.of(membership.fabricName())).attributes());
        record = new PortRecord(attributes);
        if (admission != null && !withdrawn) admission.registration().update(record);
    }

    void announceItself() {
        if (admission != null && !withdrawn) admission.registration().announce();
    }

    /** A gateway that has lost the device to another in iSNS must give up its proxies, so that the other can present them. */
    void checkRegistration() {
        if (admission == null || admission.registration().isBarred() == refusedByIsns) return;
        refusedByIsns = !refusedByIsns;
        for (Pair pair : List.copyOf(pairs.values())) {
            pair.review();
            pair.proxy().reconsider();
        }
    }

    boolean isRefusedByIsns() {
        return refusedByIsns;
    }

    void withdraw(boolean drain, String cause) {
        if (withdrawn) return;
        withdrawn = true;
        portLoop.execute(() -> link.leave(drain, cause));
    }

    void onUplinkLost(String cause) {
        withdrawn = true;
        pairs.clear();
        portLoop.execute(() -> link.onUplinkLost(cause));
    }

    private void onEnded(String cause) {
        boolean intended = withdrawn;
        withdrawn = true;
        List.copyOf(pairs.values()).forEach(Pair::dissolve);
        membership.exports().onEnded(this, intended, cause);
    }

    void review(PortRecord other) {
        requireNonNull(admission).review(other);
    }

    /** The switch has parted the device from a proxy, without waiting for a fence. */
    void cutOff(Wwn other) {
        LocalPort local = requireNonNull(admission).port();
        portLoop.execute(() -> link.cutOff(other, local));
    }

    void remove(Pair pair) {
        pairs.remove(pair.proxy().name(), pair);
    }

    @Override
    public PortRecord record() {
        return record;
    }

    @Override
    public Route.Crossing crossing() {
        return membership.uplinks().crossing();
    }

    @Override
    public void onAdmitted(Admission given) {
        admission = given;
    }

    @Override
    public OptionalInt proxyOf(PortRecord other) {
        Pair pair = pairs.get(other.portName());
        if (pair == null) {
            if (withdrawn) return OptionalInt.empty();
            pair = new Pair(this, membership.proxies().of(other));
            pairs.put(other.portName(), pair);
        }
        pair.onShown(other);
        return pair.address();
    }

    @Override
    public void onHidden(Wwn other) {
        Pair pair = pairs.get(other);
        if (pair != null) pair.onHidden();
    }

    @Override
    public Runnable onRouted(Wwn other) {
        Pair pair = requireNonNull(pairs.get(other));
        NodePort proxy = pair.proxy().port();
        LocalPort local = requireNonNull(admission).port();
        portLoop.execute(() -> link.pair(proxy, local));
        Runnable release = pair.onRouted();
        return () -> {
            portLoop.execute(() -> link.unpair(proxy));
            membership.execute(release);
        };
    }

    @Override
    public void announce(int address) {
        membership
                .proxies()
                .at(address)
                .map(proxy -> pairs.get(proxy.name()))
                .filter(pair -> pair.address().isPresent())
                .ifPresent(pair -> pair.proxy().announce());
    }

    @Override
    public void whenSettled(Wwn other, Runnable then) {
        awaitProxy(other, membership.loop().nanoTime() + LONGEST_SETTLING.toNanos(), then);
    }

    private void awaitProxy(Wwn other, long deadline, Runnable then) {
        Pair pair = pairs.get(other);
        boolean unsettled = pair != null
                && pair.isWanted()
                && pair.zoning() == Pair.Zoning.UNKNOWN
                && !pair.proxy().isKeptOut();
        if (unsettled && membership.loop().nanoTime() - deadline < 0)
            membership.loop().schedule(SETTLING_CHECK, () -> awaitProxy(other, deadline, then));
        else then.run();
    }
}
