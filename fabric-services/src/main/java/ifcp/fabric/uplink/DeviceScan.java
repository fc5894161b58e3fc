package ifcp.fabric.uplink;

import ifcp.core.FcHeader;
import ifcp.core.Wwn;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.isns.PortRecord;
import ifcp.isns.codec.Tag;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What the switch's name server shows the gateway's own login, kept up to date by RSCN. It belongs to the control loop. */
final class DeviceScan {
    private static final Logger LOG = LoggerFactory.getLogger(DeviceScan.class);
    private static final Duration PAUSE = Duration.ofMillis(100);
    private static final Duration RETRY = Duration.ofSeconds(5);

    /** A port registers just after its login, and a switch sends no RSCN for some of that. */
    private static final Duration SECOND_LOOK = Duration.ofSeconds(2);

    interface Listener {
        /** The name server has answered for the first time. */
        void onReady();

        /** What {@link #device} says of this port may have changed. */
        void onLookedUp(Wwn portName);
    }

    private record Seen(PortRecord record, long sinceNanos, boolean lookedTwice) {}

    private final Loop loop;
    private final String portName;
    private final NameServer names;
    private final ManagementServer management;
    private final PortRecord self;
    private final Listener listener;

    /** While this alarm is set, no scan starts. */
    private final Alarm pause;

    private final Alarm secondLook;
    private final Map<Wwn, Seen> seen = new HashMap<>();
    private final Map<Wwn, Integer> beyondZones = new HashMap<>();
    private final Set<Wwn> doubtful = new HashSet<>();
    private Set<Wwn> listed = Set.of();
    private Map<Wwn, Integer> scsiPorts = Map.of();
    private Set<Wwn> gateways = Set.of();
    private @Nullable Wwn beingRead;
    private boolean joined;
    private boolean ready;
    private boolean failing;
    private boolean due;
    private boolean running;
    private boolean closed;

    /** @param self what the gateway's own login registers */
    DeviceScan(
            Loop loop,
            String portName,
            NameServer names,
            ManagementServer management,
            PortRecord self,
            Listener listener) {
        this.management = management;
        this.loop = loop;
        this.portName = portName;
        this.names = names;
        this.self = self;
        this.listener = listener;
        pause = new Alarm(loop);
        secondLook = new Alarm(loop);
    }

    /** The ports to describe. */
    void setListed(Set<Wwn> wanted) {
        if (wanted.equals(listed)) return;
        listed = wanted;
        seen.keySet().retainAll(wanted);
        doubtful.retainAll(wanted);
        beyondZones.keySet().retainAll(wanted);
        request();
    }

    /** Reads again the ports whose addresses are affected, and looks for those that are missing. */
    void doubt(IntPredicate affected) {
        seen.forEach((name, port) -> {
            if (affected.test(port.record().portId())) doubtful.add(name);
        });
        // The answers so far may be older than the change.
        if (beingRead != null) doubtful.add(beingRead);
        request();
    }

    void request() {
        due = true;
        if (!running && !closed && !pause.isSet()) scan();
    }

    void close() {
        closed = true;
        pause.cancel();
        secondLook.cancel();
    }

    /** A port without an FC-4 type counts only after a while, since it may be a proxy that is about to register. */
    Optional<PortRecord> device(Wwn name) {
        return Optional.ofNullable(seen.get(name))
                .filter(port ->
                        port.lookedTwice() || port.record().get(Tag.FC4_TYPES).isPresent())
                .map(Seen::record);
    }

    boolean hasDeviceAt(int address) {
        return seen.values().stream().anyMatch(port -> port.record().portId() == address);
    }

    /** Where a listed port was last found although the switch's zones hide it from the gateway. */
    Optional<Integer> addressBeyondZones(Wwn name) {
        return Optional.ofNullable(beyondZones.get(name));
    }

    /** The visible SCSI ports that are no proxies, with their addresses. */
    Map<Wwn, Integer> scsiPorts() {
        return scsiPorts;
    }

    /** The own logins of our gateways that are visible. */
    Set<Wwn> gateways() {
        return gateways;
    }

    boolean isReady() {
        return ready;
    }

    boolean isFailing() {
        return failing;
    }

    private void scan() {
        if (!due) return;
        due = false;
        running = true;
        join().thenCompose(_ -> names.portsOfType(Mark.GATEWAY.type()))
                .thenAccept(found -> gateways = found.keySet())
                .thenCompose(_ -> names.portsOfType(FcHeader.TYPE_FCP))
                .thenCompose(all -> names.portsOfType(Mark.PROXY.type()).thenAccept(proxies -> {
                    all.keySet().removeAll(proxies.keySet());
                    scsiPorts = all;
                }))
                .thenCompose(_ ->
                        Steps.each(listed.stream().filter(this::needsLookUp).toList(), this::lookUp))
                .whenComplete((_, failure) -> loop.execute(() -> onScanned(Steps.succeeded(failure))));
    }

    private boolean needsLookUp(Wwn name) {
        Seen port = seen.get(name);
        if (port == null || doubtful.contains(name)) return true;
        // An RSCN may name only the new address of a port that has moved.
        int address = port.record().portId();
        return scsiPorts.getOrDefault(name, address) != address;
    }

    private CompletableFuture<Void> join() {
        if (joined) return CompletableFuture.completedFuture(null);
        return names.join()
                .thenCompose(_ -> names.register(names.entriesFor(self, Mark.GATEWAY), Mark.GATEWAY))
                .thenRun(() -> joined = true);
    }

    private CompletableFuture<Void> lookUp(Wwn name) {
        doubtful.remove(name);
        beingRead = name;
        return names.addressOf(name)
                .thenCompose(address -> address.isEmpty()
                        ? CompletableFuture.completedFuture(Optional.<PortRecord>empty())
                        : names.describe(name, address.getAsInt()))
                .thenAccept(found -> {
                    beingRead = null;
                    if (!listed.contains(name)) return;
                    found.ifPresentOrElse(this::note, () -> seen.remove(name));
                    loop.execute(() -> listener.onLookedUp(name));
                })
                .thenCompose(_ -> seen.containsKey(name)
                        ? CompletableFuture.completedFuture(OptionalInt.empty())
                        : management.addressOf(name))
                .thenAccept(address ->
                        address.ifPresentOrElse(id -> beyondZones.put(name, id), () -> beyondZones.remove(name)));
    }

    private void note(PortRecord record) {
        Seen before = seen.get(record.portName());
        long since =
                before != null && before.record().portId() == record.portId() ? before.sinceNanos() : loop.nanoTime();
        boolean lookedTwice = loop.nanoTime() - since >= SECOND_LOOK.toNanos();
        seen.put(record.portName(), new Seen(record, since, lookedTwice));
        if (!lookedTwice && !secondLook.isSet()) secondLook.set(SECOND_LOOK, this::lookAgain);
    }

    private void lookAgain() {
        seen.forEach((name, port) -> {
            if (!port.lookedTwice()) doubtful.add(name);
        });
        request();
    }

    private void onScanned(boolean answered) {
        if (closed) return;
        running = false;
        if (!answered && !failing)
            LOG.warn("Port {} gets no answer from the switch's name server. Trying again", portName);
        failing = !answered;
        if (failing) {
            // The name server may have dropped our login.
            joined = false;
            due = true;
            doubtful.addAll(seen.keySet());
        }
        pause.set(failing ? RETRY : PAUSE, this::scan);
        if (failing || ready) return;
        ready = true;
        listener.onReady();
    }
}
