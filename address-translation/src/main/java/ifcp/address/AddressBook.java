package ifcp.address;

import ifcp.core.FcTimeouts;
import ifcp.core.Wwn;
import ifcp.core.io.Alarm;
import ifcp.core.io.BatchEnd;
import ifcp.core.io.Loop;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Queue;
import java.util.SequencedMap;

/** A gateway's N_Port IDs, aliases and domain ID, kept in step with a store. It belongs to the control loop. */
public final class AddressBook {
    /**
     * How long a login waits for its address to be saved. Devices give up after E_D_TOV, and a slow disk must not keep
     * them out.
     */
    private static final Duration PATIENCE = FcTimeouts.E_D_TOV.dividedBy(2);

    private static final Duration RETRY = Duration.ofSeconds(10);

    private final Loop loop;
    private final AddressStore store;
    private final AddressPool portIds;
    private final AddressPool aliases;
    private final Map<Wwn, SavedAddresses.Station> stations;
    private final Queue<Runnable> waiting = new ArrayDeque<>();
    private final BatchEnd batchEnd = new BatchEnd(this::save);
    private final Alarm patience;
    private final Alarm retry;
    private OptionalInt domain;

    /** The domain of the saved N_Port IDs. After a change of the address mode it differs from the current domain. */
    private int savedIdDomain;

    private long changes;
    private long lastAwaitedChange;
    private boolean saving;

    public AddressBook(Loop loop, AddressStore store) {
        this.loop = loop;
        this.store = store;
        SavedAddresses saved = store.loaded();
        portIds = new AddressPool(AddressPool.LOCAL_DOMAIN, loop::nanoTime, saved.portIds(), this::onPortChanged);
        aliases = new AddressPool(AddressPool.ALIAS_DOMAIN, loop::nanoTime, saved.aliases(), this::onChanged);
        stations = new HashMap<>(saved.stations());
        domain = saved.domain();
        savedIdDomain = saved.portIds().isEmpty()
                ? portIds.domain()
                : saved.portIds().firstEntry().getValue() >> 16;
        patience = new Alarm(loop);
        retry = new Alarm(loop);
    }

    public AddressPool portIds() {
        return portIds;
    }

    public AddressPool aliases() {
        return aliases;
    }

    /** The domain ID that iSNS assigned last, in this run or an earlier one. */
    public OptionalInt domain() {
        return domain;
    }

    public void useDomain(int assigned) {
        portIds.moveTo(assigned);
        if (!domain.equals(OptionalInt.of(assigned))) onChanged();
        domain = OptionalInt.of(assigned);
    }

    /** The devices that may still believe in a login of the last run. */
    public List<Long> earlierDevicesOn(String port) {
        return earlierPortsOn(port).stream().map(EarlierPort::mac).distinct().toList();
    }

    /** An N_Port as the last run knew it, with the MAC address of its device. */
    public record EarlierPort(Wwn name, int portId, long mac) {}

    /** The N_Ports that were logged in on this port in the last run, the most recently used last. */
    public List<EarlierPort> earlierPortsOn(String port) {
        List<EarlierPort> found = new ArrayList<>();
        store.loaded().portIds().forEach((name, portId) -> {
            SavedAddresses.Station station = store.loaded().stations().get(name);
            if (station != null && station.port().equals(port)) found.add(new EarlierPort(name, portId, station.mac()));
        });
        return found;
    }

    /**
     * Reserves an N_Port ID for a port, if one is free. The task runs once the ID is saved, so that a crash cannot give
     * it to another port. Tasks run in the order given.
     */
    public void reserve(Wwn port, Optional<SavedAddresses.Station> station, Runnable then) {
        if (portIds.reserve(port) && station.isPresent() && !station.get().equals(stations.put(port, station.get())))
            onPortChanged();
        if (savedIdDomain != portIds.domain()) onPortChanged();
        if (patience.isSet()) waiting.add(then);
        else then.run();
    }

    private void onPortChanged() {
        onChanged();
        lastAwaitedChange = changes;
        if (!patience.isSet()) patience.set(PATIENCE, this::release);
    }

    private void onChanged() {
        changes++;
        batchEnd.request(loop);
    }

    private void save() {
        if (saving) return;
        saving = true;
        retry.cancel();
        long covered = changes;
        SequencedMap<Wwn, Integer> ports = portIds.snapshot();
        savedIdDomain = portIds.domain();
        stations.keySet().retainAll(ports.keySet());
        store.save(
                new SavedAddresses(domain, ports, aliases.snapshot(), Map.copyOf(stations)),
                saved -> loop.execute(() -> {
                    saving = false;
                    if (covered >= lastAwaitedChange) release();
                    if (covered != changes) save();
                    else if (!saved) retry.set(RETRY, this::save);
                }));
    }

    private void release() {
        patience.cancel();
        while (!waiting.isEmpty()) waiting.remove().run();
    }
}
