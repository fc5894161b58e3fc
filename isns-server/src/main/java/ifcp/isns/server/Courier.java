package ifcp.isns.server;

import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.isns.codec.IsnsConnection;
import ifcp.isns.codec.Request;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Delivers the server's requests of one kind to one entity, in order, and tries again when they go unanswered. */
final class Courier {
    private static final Logger LOG = LoggerFactory.getLogger(Courier.class);
    private static final int MAX_WAITING = 4096;
    private static final int MAX_FAILURES = 4;
    private static final Duration FIRST_RETRY = Duration.ofSeconds(1);

    /** How to reach the entity at this moment. */
    interface Way {
        /**
         * Calls {@code opened} or {@code failed}, now or later. The flag says that the connection was opened for the
         * courier, which closes it when done.
         */
        void open(BiConsumer<IsnsConnection, Boolean> opened, Consumer<String> failed);

        /** The courier has given up on a request, so the entity has missed it. */
        void onGap();
    }

    private final Key entity;
    private final Way way;
    private final Runnable answered;
    private final Alarm retry;
    private final Queue<Request> waiting = new ArrayDeque<>();
    private @Nullable IsnsConnection connection;
    private boolean ownConnection;
    private boolean active;
    private int failures;

    Courier(Loop loop, Key entity, Way way, Runnable answered) {
        this.entity = entity;
        this.way = way;
        this.answered = answered;
        retry = new Alarm(loop);
    }

    void send(Request request) {
        if (waiting.size() >= MAX_WAITING) giveUp("too many are waiting");
        waiting.add(request);
        if (connection != null) transmit(connection, request);
        else if (!active) attempt();
    }

    /** The entity is back, for example after a restart. Waiting requests go now, and not at the next retry. */
    void onNewConnection() {
        if (waiting.isEmpty() || connection != null) return;
        retry.cancel();
        attempt();
    }

    void onClosed(IsnsConnection closed, String cause) {
        if (closed != connection) return;
        connection = null;
        onFailure(cause);
    }

    void stop() {
        waiting.clear();
        rest();
    }

    private void attempt() {
        active = true;
        way.open(
                (opened, own) -> {
                    if (connection != null || waiting.isEmpty()) {
                        if (own) opened.close();
                        return;
                    }
                    connection = opened;
                    ownConnection = own;
                    waiting.forEach(request -> transmit(opened, request));
                },
                this::onFailure);
    }

    private void transmit(IsnsConnection on, Request request) {
        on.request(request, _ -> {
            if (on != connection) return;
            failures = 0;
            waiting.remove(request);
            if (waiting.isEmpty()) rest();
            answered.run();
        });
    }

    private void onFailure(String cause) {
        if (waiting.isEmpty() || connection != null) return;
        if (++failures < MAX_FAILURES) retry.set(FIRST_RETRY.multipliedBy(1L << (failures - 1)), this::attempt);
        else giveUp(cause);
    }

    private void giveUp(String cause) {
        LOG.warn("Entity {} missed {} messages: {}", entity, waiting.size(), cause);
        stop();
        way.onGap();
    }

    private void rest() {
        if (connection != null && ownConnection) connection.close();
        connection = null;
        active = false;
        failures = 0;
        retry.cancel();
    }
}
