package ifcp.isns;

import ifcp.core.Wwn;
import ifcp.core.io.Loop;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The ports that one local port has been shown, by iSNS or by the remembered zoning. It decides what becomes of a port
 * that the server no longer lists.
 */
final class VisiblePorts {
    /** Why the server was asked about a port. */
    enum Prompt {
        LOOKUP,
        NOTIFICATION,

        /** A notification says that the port's own gateway has deregistered it. */
        DEPARTURE
    }

    private final Wwn viewer;
    private final IsnsClient client;
    private final Loop loop;
    private final ViewListener listener;
    private final Runnable changed;
    private final KeptPorts kept;

    /** Unlike the listener's view, this may lag behind local logouts. */
    private final Map<Wwn, PortRecord> visible = new LinkedHashMap<>();

    /** Visible ports that the server has stopped listing, while it is asked whether the zoning is the reason. */
    private final Set<Wwn> doubted = new LinkedHashSet<>();

    /** Visible ports whose gateways get some time to register again with a server that had lost ours. */
    private final Set<Wwn> awaited = new HashSet<>();

    private boolean current;
    private boolean closed;

    /** The task runs when a port has been listed or hidden. */
    VisiblePorts(Wwn viewer, IsnsClient client, Loop loop, ViewListener listener, Runnable changed) {
        this.viewer = viewer;
        this.client = client;
        this.loop = loop;
        this.listener = listener;
        this.changed = changed;
        kept = new KeptPorts(loop, listener, client.keptTally(), this::hide, this::checkZoningOfKept);
    }

    Optional<PortRecord> find(Wwn name) {
        return Optional.ofNullable(visible.get(name));
    }

    Stream<Wwn> names() {
        return visible.keySet().stream();
    }

    boolean isEmpty() {
        return visible.isEmpty();
    }

    /** Whether the server keeps this view up to date. */
    boolean isCurrent() {
        return current;
    }

    void recall(List<PortRecord> visibleBefore) {
        visibleBefore.forEach(port -> visible.put(port.portName(), port));
        loop.execute(() -> {
            if (!closed && !visible.isEmpty()) listener.onAll(List.copyOf(visible.values()), false);
        });
    }

    /** Returns the ports that the viewer may recall at its next login. */
    List<PortRecord> close() {
        closed = true;
        kept.releaseAll("the local port has left");
        List.copyOf(doubted).forEach(this::remove);
        return List.copyOf(visible.values());
    }

    void onAllListed(List<PortRecord> listed, boolean settled) {
        current = true;
        awaited.clear();
        Set<Wwn> missing = ViewListener.missingFrom(listed, visible.keySet());
        listed.forEach(this::note);
        onMissing(missing, !settled, () -> {});
        Stream<PortRecord> stillShown =
                missing.stream().filter(name -> !isNeighbour(name)).flatMap(name -> find(name).stream());
        listener.onAll(Stream.concat(listed.stream(), stillShown).toList(), settled);
        changed.run();
    }

    void onListed(PortRecord port, Prompt prompt) {
        Wwn name = port.portName();
        boolean wasKept = kept.contains(name);
        // A gateway that registers its ports again has changed nothing for the devices that went on seeing them.
        boolean returned = wasKept || awaited.contains(name) || doubted.contains(name);
        note(port);
        listener.onVisible(port, prompt == Prompt.DEPARTURE || (prompt == Prompt.NOTIFICATION && !returned));
        if (wasKept && prompt == Prompt.NOTIFICATION)
            listener.askIfAlive(name, alive -> {
                if (!alive && !closed) find(name).ifPresent(latest -> listener.onVisible(latest, true));
            });
        client.zoning().onShown(viewer, name);
        changed.run();
    }

    /** Runs the task when the listener knows whether the port stays. */
    void onUnlisted(Wwn name, Prompt prompt, boolean settled, Runnable decided) {
        boolean mayReturnSoon = prompt == Prompt.LOOKUP && !settled;
        if (visible.containsKey(name) && prompt != Prompt.DEPARTURE) {
            onMissing(Set.of(name), mayReturnSoon, decided);
            return;
        }
        if (!mayReturnSoon) hide(name);
        decided.run();
    }

    /** No answer will come to the questions that are open. */
    void onDisconnected() {
        current = false;
        awaited.clear();
        List.copyOf(doubted).forEach(this::hideUnexplained);
    }

    void hideIf(Predicate<Wwn> unwanted) {
        names().filter(unwanted).toList().forEach(this::hide);
    }

    void forget(Wwn name) {
        remove(name);
        listener.onHidden(name);
    }

    void showNeighbour(PortRecord neighbour, boolean announced) {
        visible.put(neighbour.portName(), neighbour);
        listener.onVisible(neighbour, announced);
    }

    /** The listener may answer queries with what it has been shown. */
    void onNeighboursShown() {
        listener.onAll(List.of(), false);
    }

    void forgetNeighbour(Wwn name) {
        if (isNeighbour(name)) forget(name);
    }

    void keepOnlyWhileAlive(Wwn remote) {
        loop.execute(() -> {
            if (!closed && client.outage().isServing() && visible.containsKey(remote)) kept.keep(remote, false);
        });
    }

    boolean isNeighbour(Wwn name) {
        return find(name).filter(client.requests()::isOwn).isPresent();
    }

    private void note(PortRecord listed) {
        endDoubt(listed.portName(), "iSNS lists it again");
        visible.put(listed.portName(), listed);
    }

    /** The server hides a port both when it is not registered and when the zoning forbids it. */
    private void onMissing(Set<Wwn> names, boolean mayReturnSoon, Runnable decided) {
        List<Wwn> open = names.stream().filter(name -> !kept.contains(name)).toList();
        if (open.isEmpty()) {
            decided.run();
            return;
        }
        doubted.addAll(open);
        client.zoning().askAbout(viewer, admitted -> {
            for (Wwn name : open) {
                if (doubted.remove(name)) decide(name, admitted.map(zones -> zones.test(name)), mayReturnSoon);
            }
            decided.run();
        });
    }

    private void decide(Wwn missing, Optional<Boolean> admitted, boolean mayReturnSoon) {
        // Only a gateway of ours is known to go on serving its ports when it has lost iSNS.
        boolean atPeerOfOurs = !isNeighbour(missing)
                && find(missing).flatMap(PortRecord::gateway).isPresent();
        if (mayReturnSoon && admitted.orElse(true)) awaited.add(missing);
        else if (!admitted.orElse(false)) hideUnexplained(missing);
        else if (atPeerOfOurs) kept.keep(missing, true);
        else hide(missing);
    }

    /** The server notifies nobody of a zone change that concerns an unregistered port. */
    private void checkZoningOfKept() {
        // On a new connection the zoning arrives after the port's registration, but before its list.
        if (!current) return;
        client.zoning().askAbout(viewer, admitted -> {
            if (!closed)
                hideIf(port -> kept.contains(port)
                        && !admitted.map(zones -> zones.test(port)).orElse(false));
        });
    }

    private void hideUnexplained(Wwn name) {
        client.zoning().onUnexplained(viewer, name);
        hide(name);
    }

    private void hide(Wwn name) {
        boolean wasVisible = remove(name);
        if (closed) return;
        listener.onHidden(name);
        if (!wasVisible) return;
        client.outage().onNameFreed(name);
        changed.run();
    }

    private boolean remove(Wwn name) {
        endDoubt(name, "it is no longer visible");
        return visible.remove(name) != null;
    }

    private void endDoubt(Wwn name, String cause) {
        kept.release(name, cause);
        doubted.remove(name);
        awaited.remove(name);
    }
}
