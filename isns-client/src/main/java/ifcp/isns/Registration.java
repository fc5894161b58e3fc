package ifcp.isns;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import ifcp.core.FcAddress;
import ifcp.core.Wwn;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Response;
import ifcp.isns.codec.Status;
import ifcp.isns.codec.Tag;
import java.time.Duration;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One local port in iSNS. Keeps the port registered, and tells its listener which other ports it may see. */
public final class Registration {
    private static final Logger LOG = LoggerFactory.getLogger(Registration.class);
    private static final Duration RETRY = Duration.ofSeconds(5);
    /** Long enough for every gateway to have found a restarted server. */
    private static final Duration SETTLING = Duration.ofSeconds(15);

    private static final Duration ANSWER_LIFETIME = Duration.ofSeconds(1);
    private static final int MAX_ANSWERS = 1024;

    /** Why the server is asked about a port. */
    private enum Prompt {
        LOOKUP,
        NOTIFICATION,

        /** A notification says that the port's own gateway has deregistered it. */
        DEPARTURE
    }

    private final IsnsClient client;
    private final Loop loop;
    private final ViewListener listener;
    private final Alarm retry;
    private final Alarm settling;
    private final Alarm overdue;
    private final KeptPorts kept;
    /** Lookups under way or just answered, so that a peer that keeps asking costs the server one query a second. */
    private final Cache<Wwn, CompletableFuture<Boolean>> answers;

    /** The ports that the listener has been shown. Unlike the listener's view, this may lag behind local logouts. */
    private final Map<Wwn, PortRecord> visible = new LinkedHashMap<>();

    /** Visible ports that the server has stopped listing, while it is asked whether the zoning is the reason. */
    private final Set<Wwn> doubted = new LinkedHashSet<>();

    /** Visible ports whose gateways get some time to register again with a server that had lost ours. */
    private final Set<Wwn> awaited = new HashSet<>();

    private PortRecord record;

    /** What the server is known to hold. */
    private @Nullable PortRecord acknowledged;

    private boolean subscribed;
    private boolean loaded;

    private boolean barred;

    private boolean reportedUnzoned;
    private @Nullable String refusal;
    private boolean withdrawn;

    Registration(IsnsClient client, Loop loop, PortRecord record, ViewListener listener) {
        this.client = client;
        this.loop = loop;
        this.record = record;
        this.listener = listener;
        retry = new Alarm(loop);
        settling = new Alarm(loop);
        overdue = new Alarm(loop);
        kept = new KeptPorts(loop, listener, client.keptTally(), this::hide, this::checkZoningOfKept);
        answers = Caffeine.newBuilder()
                .executor(Runnable::run)
                .ticker(loop::nanoTime)
                .expireAfterWrite(ANSWER_LIFETIME)
                .maximumSize(MAX_ANSWERS)
                .build();
    }

    public PortRecord record() {
        return record;
    }

    public void update(PortRecord changed) {
        if (changed.equals(record)) return;
        record = changed;
        register();
        introduceIfCutOff(false);
    }

    /**
     * Asks the server about one port, and runs the task once the listener has the answer. If the server is away or
     * slow, or too many lookups are open, the task still runs within a second, and the listener must use what it
     * already knows.
     */
    public void lookUp(Wwn subject, Runnable then) {
        if (!subscribed || !client.hasRoomForLookup()) {
            then.run();
            return;
        }
        answers.get(subject, _ -> client.countLookup(query(subject, Prompt.LOOKUP)))
                .thenRunAsync(then, loop);
    }

    /** Why the port is not registered at present, if it is not. */
    public Optional<String> problem() {
        if (subscribed) return Optional.empty();
        return client.problem()
                .or(() -> Optional.of(Objects.requireNonNullElse(refusal, "its registration is under way")));
    }

    /** What the server last said of another port. */
    public Optional<PortRecord> visible(Wwn subject) {
        return Optional.ofNullable(visible.get(subject));
    }

    /** Like {@link #lookUp}, but bypasses the cache. Completes with whether the server answered. */
    public CompletableFuture<Boolean> askAbout(Wwn subject) {
        return subscribed ? query(subject, Prompt.LOOKUP) : CompletableFuture.completedFuture(false);
    }

    /**
     * Asks whether the server shows the port now, without telling the listener. Empty if the server does not answer.
     */
    public CompletableFuture<Optional<Boolean>> peek(Wwn subject) {
        return ask(
                GatewayRequests.queryOne(record.portName(), subject),
                response -> !others(response).isEmpty());
    }

    /** Empty if the server does not answer. */
    public CompletableFuture<Optional<PortZones>> askZones() {
        return ask(
                GatewayRequests.queryZones(record.portName(), Tag.ZONE_ID, Tag.ZONE_NAME, Tag.MEMBER_PORT_NAME),
                response -> PortZones.of(record.portName(), response.operating()));
    }

    private <T> CompletableFuture<Optional<T>> ask(Request query, Function<Response, T> read) {
        if (!subscribed) return CompletableFuture.completedFuture(Optional.empty());
        CompletableFuture<Optional<T>> answered = new CompletableFuture<>();
        loop.schedule(ANSWER_LIFETIME, () -> answered.complete(Optional.empty()));
        client.request(
                query,
                response -> answered.complete(Optional.of(response)
                        .filter(Registration::isAnswerToQuery)
                        .map(read)));
        return answered;
    }

    private static boolean isAnswerToQuery(Response response) {
        return response.isSuccess() || response.status() == Status.NO_SUCH_ENTRY;
    }

    /** Treats another port as gone until the server reports it again. */
    public void forget(Wwn subject) {
        answers.invalidate(subject);
        remove(subject);
        listener.onHidden(subject);
    }

    /** Makes the server send a change notification to every port that sees this port. */
    public void announce() {
        if (subscribed) client.request(GatewayRequests.announce(record.portName()), _ -> {});
        introduceIfCutOff(true);
    }

    public void withdraw() {
        withdrawn = true;
        kept.releaseAll("the local port has left");
        List.copyOf(doubted).forEach(this::remove);
        onDisconnected();
        client.withdraw(record.portName(), List.copyOf(visible.values()));
    }

    void recall(List<PortRecord> visibleBefore) {
        visibleBefore.forEach(port -> visible.put(port.portName(), port));
        loop.execute(() -> {
            if (!withdrawn && !visible.isEmpty()) listener.onAll(List.copyOf(visible.values()), false);
        });
    }

    void register() {
        retry.cancel();
        PortRecord sent = record;
        // Other ports may have described the same FC node in other words since. Repeating ours would count as a change.
        Request request =
                client.requests().registerPort(sent.equals(acknowledged) ? sent.withoutNodeDescription() : sent);
        // It takes seconds to give up on a silent server, and a new device does not wait that long.
        if (client.zoning().isUpToDate() && refusal == null && !overdue.isSet())
            overdue.set(ANSWER_LIFETIME, () -> client.outage().introduce(this, false));
        send(request, _ -> {
            acknowledged = sent;
            if (sent.equals(record)) overdue.cancel();
            refusal = null;
            barred = false;
            if (subscribed) return;
            subscribed = true;
            // Subscribe before loading the list, so that no change falls between the list and the first notification.
            send(GatewayRequests.subscribe(record.portName()), _ -> {});
            client.zoning().onSubscribed(record.portName());
            loadAll(visible.isEmpty() || !client.serverForgot());
        });
    }

    /** The server no longer holds what this port has registered. */
    void onRegistrationLost() {
        acknowledged = null;
    }

    void onDisconnected() {
        subscribed = false;
        loaded = false;
        retry.cancel();
        settling.cancel();
        overdue.cancel();
        answers.invalidateAll();
        awaited.clear();
        for (Wwn subject : List.copyOf(doubted)) {
            client.zoning().onUnexplained(record.portName(), subject);
            hide(subject);
        }
    }

    /** A notification only prompts a query, since a newer answer on another connection may have overtaken it. */
    void onNotified(Wwn subject, boolean givenUp) {
        if (!subscribed || subject.equals(record.portName())) return;
        // The list that is on its way shows what has changed, so an earlier notification is no news of its own.
        answers.put(subject, query(subject, givenUp ? Prompt.DEPARTURE : loaded ? Prompt.NOTIFICATION : Prompt.LOOKUP));
    }

    /** Whether the server keeps this port's view up to date. */
    boolean isCurrent() {
        return loaded;
    }

    /** Whether the server has said that this gateway must not have the port. */
    public boolean isBarred() {
        return barred;
    }

    Stream<Wwn> visibleNames() {
        return visible.keySet().stream();
    }

    void hideIf(Predicate<Wwn> unwanted) {
        visibleNames().filter(unwanted).toList().forEach(this::hide);
    }

    void introduceIfCutOff(boolean announced) {
        loop.execute(() -> {
            if (!withdrawn && client.outage().isServing()) client.outage().introduce(this, announced);
        });
    }

    void showNeighbour(PortRecord neighbour, boolean announced) {
        visible.put(neighbour.portName(), neighbour);
        listener.onVisible(neighbour, announced);
    }

    /** The listener may answer queries with what it has been shown. */
    void onViewKnown() {
        listener.onAll(List.of(), false);
    }

    void forgetNeighbour(Wwn name) {
        if (isNeighbour(name)) forget(name);
    }

    void forgetNeighboursUnless(Predicate<Wwn> present) {
        visibleNames().filter(present.negate()).toList().forEach(this::forgetNeighbour);
    }

    void keepOnlyWhileAlive(Wwn remote) {
        loop.execute(() -> {
            if (!withdrawn && client.outage().isServing() && visible.containsKey(remote)) kept.keep(remote, false);
        });
    }

    private boolean isNeighbour(Wwn name) {
        return visible(name).filter(client.requests()::isOwn).isPresent();
    }

    private void loadAll(boolean settled) {
        send(GatewayRequests.queryAll(record.portName()), response -> {
            List<PortRecord> listed = others(response);
            loaded = true;
            if (!settled) settling.set(SETTLING, () -> loadAll(true));
            awaited.clear();
            Set<Wwn> missing = ViewListener.missingFrom(listed, visible.keySet());
            listed.forEach(this::note);
            onMissing(missing, !settled, () -> {});
            Stream<PortRecord> stillShown =
                    missing.stream().filter(name -> !isNeighbour(name)).flatMap(name -> visible(name).stream());
            listener.onAll(Stream.concat(listed.stream(), stillShown).toList(), settled);
            client.zoning().onViewChanged();
            explainIfAlone();
            restoreNodeDescription(response);
        });
    }

    /** A server that has lost power may lack the latest registrations. */
    private void restoreNodeDescription(Response allPorts) {
        if (!record.equals(acknowledged)
                || PortAnswer.allIn(allPorts.operating()).stream()
                        .noneMatch(
                                port -> port.portName().equals(record.portName()) && port.lacksNodeAttributeOf(record)))
            return;
        onRegistrationLost();
        register();
    }

    private void onListed(PortRecord port, Prompt prompt) {
        Wwn name = port.portName();
        boolean wasKept = kept.contains(name);
        // A gateway that registers its ports again has changed nothing for the devices that went on seeing them.
        boolean returned = wasKept || awaited.contains(name) || doubted.contains(name);
        note(port);
        listener.onVisible(port, prompt == Prompt.DEPARTURE || (prompt == Prompt.NOTIFICATION && !returned));
        if (wasKept && prompt == Prompt.NOTIFICATION)
            listener.askIfAlive(name, alive -> {
                if (!alive && !withdrawn) visible(name).ifPresent(latest -> listener.onVisible(latest, true));
            });
        client.zoning().onShown(record.portName(), name);
        client.zoning().onViewChanged();
        explainIfAlone();
    }

    private void note(PortRecord listed) {
        Wwn name = listed.portName();
        kept.release(name, "iSNS lists it again");
        doubted.remove(name);
        awaited.remove(name);
        visible.put(name, listed);
    }

    private void onUnlisted(Wwn subject, Prompt prompt, Runnable decided) {
        if (!visible.containsKey(subject) || prompt == Prompt.DEPARTURE) {
            if (prompt != Prompt.LOOKUP || !settling.isSet()) hide(subject);
            decided.run();
        } else {
            onMissing(Set.of(subject), prompt == Prompt.LOOKUP && settling.isSet(), decided);
        }
    }

    /** The server hides a port both when it is not registered and when the zoning forbids it. */
    private void onMissing(Set<Wwn> subjects, boolean mayReturnSoon, Runnable decided) {
        List<Wwn> open =
                subjects.stream().filter(subject -> !kept.contains(subject)).toList();
        if (open.isEmpty()) {
            decided.run();
            return;
        }
        doubted.addAll(open);
        client.zoning().askAbout(record.portName(), admitted -> {
            for (Wwn subject : open) {
                if (doubted.remove(subject)) decide(subject, admitted.map(zones -> zones.test(subject)), mayReturnSoon);
            }
            decided.run();
        });
    }

    /** Only a gateway of ours is known to go on serving its ports when it has lost iSNS. */
    private void decide(Wwn missing, Optional<Boolean> admitted, boolean mayReturnSoon) {
        boolean atPeerOfOurs = !isNeighbour(missing)
                && visible(missing).flatMap(PortRecord::gateway).isPresent();
        if (mayReturnSoon && admitted.orElse(true)) {
            awaited.add(missing);
        } else if (atPeerOfOurs && admitted.orElse(false)) {
            kept.keep(missing, true);
        } else {
            if (!admitted.orElse(false)) client.zoning().onUnexplained(record.portName(), missing);
            hide(missing);
        }
    }

    /** The server notifies nobody of a zone change that concerns an unregistered port. */
    private void checkZoningOfKept() {
        if (!subscribed) return;
        client.zoning().askAbout(record.portName(), admitted -> {
            if (!withdrawn)
                hideIf(port -> kept.contains(port)
                        && !admitted.map(zones -> zones.test(port)).orElse(false));
        });
    }

    private void hide(Wwn subject) {
        boolean wasVisible = remove(subject);
        if (withdrawn) return;
        listener.onHidden(subject);
        if (!wasVisible) return;
        client.zoning().onViewChanged();
        client.outage().onNameFreed(subject);
        if (loaded) explainIfAlone();
    }

    private boolean remove(Wwn subject) {
        kept.release(subject, "it is no longer visible");
        doubted.remove(subject);
        awaited.remove(subject);
        return visible.remove(subject) != null;
    }

    private void explainIfAlone() {
        if (!visible.isEmpty()) reportedUnzoned = false;
        if (!visible.isEmpty() || reportedUnzoned) return;
        client.request(GatewayRequests.queryZones(record.portName(), Tag.ZONE_ID), response -> {
            if (withdrawn
                    || reportedUnzoned
                    || !response.isSuccess()
                    || !response.operating().isEmpty()) return;
            reportedUnzoned = true;
            LOG.warn(
                    "{} sees no other port, because it is in no zone. At the iSNS server, run: ifcp zone add ZONE {} OTHER_WWPN",
                    record.portName(),
                    record.portName());
        });
    }

    /** Completes with whether the server answered in time. */
    private CompletableFuture<Boolean> query(Wwn subject, Prompt prompt) {
        CompletableFuture<Boolean> answered = new CompletableFuture<>();
        Runnable cancelTimeout = loop.schedule(ANSWER_LIFETIME, () -> answered.complete(false));
        send(GatewayRequests.queryOne(record.portName(), subject), response -> {
            Runnable done = () -> {
                cancelTimeout.run();
                answered.complete(true);
            };
            Optional<PortRecord> found = others(response).stream()
                    .filter(port -> port.portName().equals(subject))
                    .findFirst();
            found.ifPresent(port -> onListed(port, prompt));
            if (found.isPresent()) done.run();
            else onUnlisted(subject, prompt, done);
        });
        return answered;
    }

    private List<PortRecord> others(Response response) {
        return PortAnswer.allIn(response.operating()).stream()
                .filter(port -> !port.portName().equals(record.portName()))
                // A gateway's own port, while it is no broadcast server, is of no use to any port.
                .filter(port -> port.portId() != FcAddress.FABRIC_CONTROLLER)
                .toList();
    }

    private void send(Request request, Consumer<Response> succeeded) {
        client.request(request, response -> {
            if (withdrawn) return;
            if (request.function() == Request.QUERY ? isAnswerToQuery(response) : response.isSuccess()) {
                succeeded.accept(response);
                return;
            }
            String status = Status.describe(response.status());
            if (refusal == null) LOG.warn("iSNS refuses port {}: {}. Trying again", record.portName(), status);
            refusal = "iSNS refuses it: " + status;
            onRegistrationLost();
            onDisconnected();
            retry.set(RETRY, this::register);
            if (request.function() == Request.REGISTER && IsnsClient.isFirmRefusal(response)) {
                barred = true;
                forgetNeighboursUnless(_ -> false);
                client.forgetAsNeighbour(record.portName());
            }
        });
    }
}
