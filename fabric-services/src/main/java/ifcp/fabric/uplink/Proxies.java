package ifcp.fabric.uplink;

import ifcp.core.Wwn;
import ifcp.core.io.Alarm;
import ifcp.core.io.BackOff;
import ifcp.isns.PortRecord;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SequencedSet;
import java.util.Set;
import java.util.TreeMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** An uplink's proxies. It limits their number, and the pace at which they log in. It belongs to the control loop. */
final class Proxies {
    private static final Logger LOG = LoggerFactory.getLogger(Proxies.class);
    private static final int MAX_STARTING = 8;

    /** If this many different proxies are refused in a row, the cause is not their names, and all wait. */
    private static final int GENERAL_REFUSAL = 3;

    private static final Duration FIRST_PAUSE = Duration.ofSeconds(2);
    private static final Duration LONGEST_PAUSE = Duration.ofSeconds(30);

    private final Membership membership;
    private final Map<Wwn, Proxy> byName = new TreeMap<>();
    private final Map<Integer, Proxy> byAddress = new HashMap<>();
    private final SequencedSet<Proxy> waiting = new LinkedHashSet<>();
    private final Set<Proxy> starting = new HashSet<>();

    /** Those that have a login, or may be about to get one. */
    private final Set<Proxy> counted = new HashSet<>();

    private final Set<Wwn> refusedInARow = new HashSet<>();
    private final Alarm pause;
    private final BackOff pauses = new BackOff(FIRST_PAUSE, LONGEST_PAUSE);
    private Optional<UplinkReport.Trouble> generalRefusal = Optional.empty();
    private boolean warnedOfLimit;

    Proxies(Membership membership) {
        this.membership = membership;
        pause = new Alarm(membership.loop());
    }

    Proxy of(PortRecord port) {
        return byName.computeIfAbsent(port.portName(), _ -> new Proxy(membership, port));
    }

    Optional<Proxy> at(int address) {
        return Optional.ofNullable(byAddress.get(address));
    }

    boolean hasAddress(int address) {
        return byAddress.containsKey(address);
    }

    /** Whether the switch may have this name from us. */
    boolean presents(Wwn name) {
        return byName.containsKey(name) && byName.get(name).hasAsked();
    }

    void enqueue(Proxy proxy) {
        if (waiting.add(proxy)) membership.execute(this::startMore);
    }

    void dequeue(Proxy proxy) {
        waiting.remove(proxy);
    }

    void remove(Proxy proxy) {
        waiting.remove(proxy);
        byName.remove(proxy.name(), proxy);
    }

    void startMore() {
        int atOnce = refusedInARow.isEmpty() ? MAX_STARTING : 1;
        while (membership.isServing()
                && !pause.isSet()
                && !waiting.isEmpty()
                && starting.size() < atOnce
                && !isFull()) {
            Proxy next = waiting.removeFirst();
            starting.add(next);
            counted.add(next);
            next.start();
        }
        boolean overLimit = isFull() && !waiting.isEmpty();
        if (overLimit && !warnedOfLimit)
            LOG.warn(
                    "Port {} has no proxy for {}: {}",
                    membership.portName(),
                    waiting.getFirst().name(),
                    limitTrouble());
        warnedOfLimit = overLimit || (warnedOfLimit && !waiting.isEmpty());
    }

    boolean isFull() {
        return counted.size() >= membership.uplink().settings().maxProxies();
    }

    UplinkReport.Trouble limitTrouble() {
        return new UplinkReport.Trouble(
                "the port has its limit of %d proxies"
                        .formatted(membership.uplink().settings().maxProxies()),
                "Zone fewer remote ports with its devices, or raise maxProxies within the switch's limit and run: ifcp reload");
    }

    /** Why all proxies wait, if they do. */
    Optional<UplinkReport.Trouble> generalRefusal() {
        return generalRefusal;
    }

    void onGranted(Proxy proxy, int address) {
        byAddress.put(address, proxy);
        refusedInARow.clear();
        generalRefusal = Optional.empty();
        pauses.reset();
        pause.cancel();
    }

    void onRefused(Proxy proxy, UplinkReport.Trouble trouble) {
        if (refusedInARow.size() < GENERAL_REFUSAL) refusedInARow.add(proxy.name());
        if (refusedInARow.size() < GENERAL_REFUSAL) return;
        generalRefusal = Optional.of(trouble);
        if (!pause.isSet()) pause.set(pauses.next(), this::startMore);
    }

    void onStarted(Proxy proxy) {
        if (starting.remove(proxy)) membership.execute(this::startMore);
    }

    /** The proxy has no login, and has stopped asking for one. */
    void onDown(Proxy proxy) {
        byAddress.values().remove(proxy);
        counted.remove(proxy);
        starting.remove(proxy);
        membership.execute(this::startMore);
    }

    void onChange(StateChange change) {
        List.copyOf(byName.values()).forEach(proxy -> proxy.onChange(change));
    }

    void doubtZones() {
        byAddress.values().forEach(Proxy::doubtZones);
    }

    void close() {
        pause.cancel();
        byName.values().forEach(Proxy::close);
        byName.clear();
        byAddress.clear();
        waiting.clear();
    }

    List<UplinkReport.ProxyPort> report() {
        return byName.values().stream()
                .flatMap(proxy -> proxy.report().stream())
                .toList();
    }
}
