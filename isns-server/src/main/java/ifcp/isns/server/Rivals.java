package ifcp.isns.server;

import ifcp.core.Text;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.core.io.Network;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsConnection;
import ifcp.isns.codec.Notices;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Response;
import ifcp.isns.codec.Status;
import ifcp.isns.codec.Tag;
import ifcp.isns.server.database.Database;
import ifcp.isns.server.database.IsnsObject;
import ifcp.isns.server.database.Key;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Gatherers;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells a second gateway with a running gateway's WWN from a restart or a replacement of that gateway. The newcomer's
 * registration waits while the server asks whether the registered gateway is still there.
 */
final class Rivals {
    private static final Logger LOG = LoggerFactory.getLogger(Rivals.class);
    /** Well within the time that a gateway waits for the answer to its registration. */
    private static final Duration PATIENCE = Duration.ofSeconds(2);
    /** A refused gateway keeps trying. For this long after an answer, it cannot profit from a stall of the network. */
    private static final Duration TRUSTED = Duration.ofSeconds(10);

    private static final Duration REPORT_INTERVAL = Duration.ofMinutes(1);
    private static final int LIMIT = 1024;

    private record Rival(List<InetSocketAddress> portals, long holderAnsweredAt, long reportedAt) {}

    private final Loop loop;
    private final Database database;
    private final Contacts contacts;
    private final Callbacks callbacks;
    private final SequencedMap<Key, Rival> rivals = new LinkedHashMap<>();
    /** At most one for each connection, since its later requests wait. */
    private final Set<Inquiry> inquiries = new LinkedHashSet<>();

    Rivals(Loop loop, Database database, Contacts contacts, Callbacks callbacks) {
        this.loop = loop;
        this.database = database;
        this.contacts = contacts;
        this.callbacks = callbacks;
    }

    /** The entity, if this is the request with which a gateway of ours registers itself on each new connection. */
    static Optional<Key> gatewayIn(Request request) {
        if (request.function() != Request.REGISTER) return Optional.empty();
        if (!request.replace()
                && Attribute.find(request.operating(), Tag.PORTAL_ADDRESS).isEmpty()) return Optional.empty();
        return Key.parse(request.key())
                .filter(key -> key.kind() == ObjectKind.ENTITY)
                .filter(entity -> OwnGateways.wwnOf(entity)
                        .filter(wwn ->
                                request.replace() || request.operating().contains(Attribute.of(Tag.PORT_NAME, wwn)))
                        .isPresent());
    }

    /** Gives the verdict the refusal, if the request comes from a rival. */
    void screen(IsnsConnection from, Request request, Consumer<Optional<Response>> verdict) {
        Key entity = gatewayIn(request)
                .filter(key -> OwnGateways.mayBe(from.peer(), key))
                .orElse(null);
        Contact contact = entity == null ? null : contacts.of(entity).orElse(null);
        if (entity == null
                || contact == null
                || contact.openConnection().equals(Optional.of(from))
                || isSameRun(entity, contact, request)) verdict.accept(Optional.empty());
        else new Inquiry(entity, contact, portalsIn(request), verdict).start();
    }

    /** The portals of a second gateway that is trying to register under this entity's WWN. */
    List<InetSocketAddress> portalsOfRival(Key entity) {
        return Optional.ofNullable(rivals.get(entity))
                .filter(rival -> isWithin(rival.holderAnsweredAt(), TRUSTED))
                .map(Rival::portals)
                .filter(portals -> database.find(entity).isPresent())
                .orElse(List.of());
    }

    /** Call it when a gateway has registered, since it may have been the rival. */
    void forget(Key entity) {
        if (portalsOfRival(entity).equals(portalsOf(entity))) rivals.remove(entity);
    }

    void onClosed(IsnsConnection connection) {
        List.copyOf(inquiries).forEach(inquiry -> inquiry.onClosed(connection));
    }

    /** Each run of a gateway picks a free port for notifications, and replaces the entity only at its start. */
    private boolean isSameRun(Key entity, Contact contact, Request request) {
        return !request.replace()
                && Set.copyOf(portalsIn(request)).equals(Set.copyOf(portalsOf(entity)))
                && contact.tcpPortals().stream()
                        .allMatch(portal -> request.operating()
                                .contains(portal.get(Tag.SCN_PORT).orElseThrow()));
    }

    private List<InetSocketAddress> portalsOf(Key entity) {
        return database.portals(entity).map(portal -> portal.key().address()).toList();
    }

    private static List<InetSocketAddress> portalsIn(Request request) {
        return request.operating().stream()
                .gather(Gatherers.windowSliding(2))
                .flatMap(pair -> Key.parse(pair).stream())
                .filter(key -> key.kind() == ObjectKind.PORTAL)
                .map(Key::address)
                .limit(LIMIT)
                .toList();
    }

    static String describe(List<InetSocketAddress> portals) {
        return portals.stream().map(Text::of).collect(Collectors.joining(", "));
    }

    private boolean isWithin(long sinceNanos, Duration time) {
        return loop.nanoTime() - sinceNanos < time.toNanos();
    }

    private final class Inquiry {
        private final Key entity;
        private final Contact contact;
        private final Optional<IsnsConnection> holder;
        private final List<InetSocketAddress> claimed;
        private final Consumer<Optional<Response>> verdict;
        private final Alarm deadline = new Alarm(loop);
        private Callbacks.@Nullable Line line;

        Inquiry(Key entity, Contact contact, List<InetSocketAddress> claimed, Consumer<Optional<Response>> verdict) {
            this.entity = entity;
            this.contact = contact;
            this.claimed = claimed;
            this.verdict = verdict;
            holder = contact.openConnection();
        }

        void start() {
            inquiries.add(this);
            deadline.set(PATIENCE, this::onSilence);
            holder.map(Callbacks.Line::borrowed).ifPresentOrElse(this::ask, this::callBack);
        }

        /**
         * A running gateway has no connection just after the server has restarted, but it still answers at its port for
         * notifications. A newcomer at the same portal can only be a restart.
         */
        private void callBack() {
            line = null;
            if (!Collections.disjoint(claimed, portalsOf(entity))
                    || contact.tcpPortals().isEmpty()) {
                decide(false);
                return;
            }
            callbacks.reachAny(contact.tcpPortals(), Tag.SCN_PORT, this::ask, cause -> {
                if (Network.isRefusal(cause)) decide(false);
                else if (cause.contains("Connection reset")) onHangUp();
                else onSilence();
            });
        }

        private void ask(Callbacks.Line opened) {
            Optional<IsnsObject> portal = database.portals(entity).findFirst();
            if (!inquiries.contains(this) || portal.isEmpty()) {
                opened.release();
                decide(false);
                return;
            }
            line = opened;
            List<Attribute> message =
                    new ArrayList<>(contact.inquiry(portal.get().key()).attributes());
            message.add(Notices.rivalAt(describe(claimed)));
            opened.connection().request(new Request(Request.STATUS_INQUIRY, false, message), _ -> onAnswer());
        }

        void onClosed(IsnsConnection closed) {
            if (line == null || line.connection() != closed) return;
            if (line.dialled()) onHangUp();
            else callBack();
        }

        /**
         * A gateway of release 1 resets the call of a server that it is not connected to, which shows that it runs. The
         * reset may be so quick that connecting fails.
         */
        private void onHangUp() {
            onAnswer();
        }

        private void onAnswer() {
            if (!inquiries.contains(this)) return;
            Rival known = rivals.get(entity);
            long now = loop.nanoTime();
            boolean reported =
                    known != null && known.portals().equals(claimed) && isWithin(known.reportedAt(), REPORT_INTERVAL);
            rivals.putLast(entity, new Rival(claimed, now, known != null && reported ? known.reportedAt() : now));
            if (rivals.size() > LIMIT) rivals.pollFirstEntry();
            if (!reported) {
                LOG.error(
                        "Two gateways have the WWN {}. The one at {} is running and stays, and the one at {} is refused."
                                + " Stop one of them, or give it another wwn in its configuration",
                        OwnGateways.wwnOf(entity).orElseThrow(),
                        describe(portalsOf(entity)),
                        describe(claimed));
            }
            decide(true);
        }

        private void onSilence() {
            decide(!claimed.isEmpty() && portalsOfRival(entity).equals(claimed));
        }

        private void decide(boolean holderIsThere) {
            if (!inquiries.remove(this)) return;
            deadline.cancel();
            if (line != null) line.release();
            // The gateway may have connected again meanwhile, or another newcomer may have been faster.
            Optional<IsnsConnection> present = contacts.connectionOf(entity);
            boolean refused = holderIsThere || (present.isPresent() && !present.equals(holder));
            verdict.accept(
                    refused
                            ? Optional.of(new Response(
                                    Status.INVALID_REGISTRATION, List.of(Notices.rivalAt(describe(portalsOf(entity))))))
                            : Optional.empty());
        }
    }
}
