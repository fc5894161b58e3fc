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
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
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

    private final IsnsClient client;
    private final Loop loop;
    private final ViewListener listener;
    private final Alarm retry;
    private final Alarm settling;
    /** Lookups under way or just answered, so that a peer that keeps asking costs the server one query a second. */
    private final Cache<Wwn, CompletableFuture<Boolean>> answers;

    /** The visible ports as the server last reported them. Unlike the listener's view, this ignores local logouts. */
    private final Map<Wwn, PortRecord> visible = new LinkedHashMap<>();

    private PortRecord record;
    private boolean subscribed;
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
        answers.get(subject, _ -> client.countLookup(query(subject, false))).thenRunAsync(then, loop);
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
        return subscribed ? query(subject, false) : CompletableFuture.completedFuture(false);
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
        visible.remove(subject);
        listener.onHidden(subject);
    }

    /** Makes the server send a change notification to every port that sees this port. */
    public void announce() {
        if (subscribed) client.request(GatewayRequests.announce(record.portName()), _ -> {});
    }

    public void withdraw() {
        withdrawn = true;
        onDisconnected();
        client.withdraw(record.portName(), List.copyOf(visible.values()));
    }

    void recall(List<PortRecord> visibleBefore) {
        visibleBefore.forEach(port -> visible.put(port.portName(), port));
        loop.execute(() -> {
            if (!withdrawn && !visibleBefore.isEmpty()) listener.onAll(visibleBefore, false);
        });
    }

    void register() {
        retry.cancel();
        send(client.requests().registerPort(record), _ -> {
            refusal = null;
            if (subscribed) return;
            subscribed = true;
            // Subscribe before loading the list, so that no change falls between the list and the first notification.
            send(GatewayRequests.subscribe(record.portName()), _ -> {});
            loadAll(visible.isEmpty() || !client.serverForgot());
        });
    }

    void onDisconnected() {
        subscribed = false;
        retry.cancel();
        settling.cancel();
        answers.invalidateAll();
    }

    /** A notification only prompts a query, since a newer answer on another connection may have overtaken it. */
    void onNotified(Wwn subject) {
        if (subscribed && !subject.equals(record.portName())) answers.put(subject, query(subject, true));
    }

    private void loadAll(boolean settled) {
        send(GatewayRequests.queryAll(record.portName()), response -> {
            List<PortRecord> ports = others(response);
            if (settled) visible.clear();
            else settling.set(SETTLING, () -> loadAll(true));
            ports.forEach(port -> visible.put(port.portName(), port));
            listener.onAll(ports, settled);
            explainIfAlone();
        });
    }

    private void onAnswer(Wwn subject, Optional<PortRecord> found, boolean notified) {
        if (found.isEmpty() && !notified && settling.isSet()) return;
        boolean wasVisible = visible.remove(subject) != null;
        found.ifPresent(port -> visible.put(subject, port));
        found.ifPresentOrElse(port -> listener.onVisible(port, notified), () -> listener.onHidden(subject));
        if (wasVisible || found.isPresent()) explainIfAlone();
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
    private CompletableFuture<Boolean> query(Wwn subject, boolean notified) {
        CompletableFuture<Boolean> answered = new CompletableFuture<>();
        Runnable cancelTimeout = loop.schedule(ANSWER_LIFETIME, () -> answered.complete(false));
        send(GatewayRequests.queryOne(record.portName(), subject), response -> {
            onAnswer(
                    subject,
                    others(response).stream()
                            .filter(port -> port.portName().equals(subject))
                            .findFirst(),
                    notified);
            cancelTimeout.run();
            answered.complete(true);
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
            onDisconnected();
            retry.set(RETRY, this::register);
        });
    }
}
