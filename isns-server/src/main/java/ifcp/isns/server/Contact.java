package ifcp.isns.server;

import static java.util.Objects.requireNonNull;

import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsConnection;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Tag;
import ifcp.isns.server.database.Database;
import ifcp.isns.server.database.IsnsObject;
import ifcp.isns.server.database.Key;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The server's contact with one entity: how to reach it, the watch on its portals, and when its registration runs out.
 * Our own gateways are reached over the connection that they opened, which also works through NAT.
 */
final class Contact {
    private static final Logger LOG = LoggerFactory.getLogger(Contact.class);
    private static final Duration EXPIRY_RETRY = Duration.ofSeconds(10);

    private final Key entity;
    private final boolean ours;
    private final Loop loop;
    private final InstantSource clock;
    private final Database database;
    private final Callbacks callbacks;
    private final Alarm expiry;
    private final Courier overTcp;
    private final Map<Key, Courier> overUdp = new LinkedHashMap<>();
    private final Map<Key, PortalWatch> watches = new LinkedHashMap<>();
    private boolean hasTcpPort;
    /** The portal that is tried first for notifications, as a count that goes round the portals. */
    private int turn;

    private Duration period = Duration.ZERO;
    private Instant heard;
    private long heardNanos;
    private @Nullable IsnsConnection connection;

    Contact(Key entity, Loop loop, InstantSource clock, Database database, Callbacks callbacks) {
        this.entity = entity;
        this.loop = loop;
        this.clock = clock;
        this.database = database;
        this.callbacks = callbacks;
        ours = OwnGateways.includes(entity);
        expiry = new Alarm(loop);
        overTcp = new Courier(loop, entity, this::openForNotifications, this::onMissed);
        heard = clock.instant();
        heardNanos = loop.nanoTime();
    }

    static Attribute timestamp(Instant instant) {
        return Attribute.of(
                Tag.TIMESTAMP,
                ByteBuffer.allocate(8).putLong(instant.getEpochSecond()).array());
    }

    Attribute lastHeard() {
        return timestamp(heard);
    }

    Optional<IsnsConnection> openConnection() {
        return Optional.ofNullable(connection).filter(IsnsConnection::isOpen);
    }

    /**
     * Any message renews the registration. A gateway of ours keeps its connection, so that a query in its name from
     * elsewhere does not draw its notifications away.
     */
    void onMessage(IsnsConnection from) {
        if (!ours || openConnection().isEmpty()) use(from);
        renew();
    }

    /** A gateway of ours has registered itself on this connection, so any earlier connection is dead. */
    void takeOver(IsnsConnection fresh) {
        openConnection().filter(old -> old != fresh).ifPresent(old -> {
            old.abort("the gateway has connected again");
            onClosed(old, "the gateway has connected again");
        });
        use(fresh);
    }

    private void use(IsnsConnection from) {
        // Send waiting notifications later, so that the response to this message goes first.
        if (connection != from) loop.execute(overTcp::onNewConnection);
        connection = from;
    }

    /** Every UDP port gets a notification, and one of the TCP ports (RFC 4171 sections 2.9.2 and 6.3.7). */
    void notify(Request notification) {
        overUdp.values().forEach(courier -> courier.send(notification));
        if (hasTcpPort || overUdp.isEmpty()) overTcp.send(notification);
    }

    void onClosed(IsnsConnection closed, String cause) {
        if (overTcp.onClosed(closed, cause)) turn++;
        overUdp.values().forEach(courier -> courier.onClosed(closed, cause));
    }

    Request inquiry(Key portal) {
        List<Attribute> about = portal.parts();
        return new Request(
                Request.STATUS_INQUIRY,
                false,
                List.of(timestamp(clock.instant()), entity.first(), about.getFirst(), about.getLast()));
    }

    /** Follows a change of the entity or its portals. */
    void review() {
        period = seconds(database.find(entity).orElseThrow(), Tag.REGISTRATION_PERIOD);
        expireAfter(period);
        reviewCouriers();
        reviewWatches();
    }

    void renew() {
        heard = clock.instant();
        heardNanos = loop.nanoTime();
        expireAfter(period);
        if (ours) watches.values().forEach(PortalWatch::postponeDeadline);
    }

    void stop() {
        expiry.cancel();
        overTcp.stop();
        overUdp.values().forEach(Courier::stop);
        watches.values().forEach(PortalWatch::stop);
    }

    private void reviewCouriers() {
        hasTcpPort = !tcpPortals().isEmpty();
        List<Key> wanted = portalsWith(Tag.SCN_PORT)
                .filter(portal -> Callbacks.isUdp(portal, Tag.SCN_PORT))
                .map(IsnsObject::key)
                .toList();
        for (Key portal : List.copyOf(overUdp.keySet())) {
            if (!wanted.contains(portal)) requireNonNull(overUdp.remove(portal)).stop();
        }
        for (Key portal : wanted) {
            Callbacks.Way way = (opened, failed) ->
                    callbacks.reach(database.find(portal).orElseThrow(), Tag.SCN_PORT, opened, failed);
            overUdp.computeIfAbsent(portal, _ -> new Courier(loop, entity, way, this::onMissed));
        }
    }

    /** A portal with a port for inquiries, but no interval, gets the shortest interval of the entity's portals. */
    private void reviewWatches() {
        Map<Key, Duration> wanted = new LinkedHashMap<>();
        database.portals(entity)
                .map(portal -> seconds(portal, Tag.ESI_INTERVAL))
                .filter(Duration::isPositive)
                .min(Comparator.naturalOrder())
                .ifPresent(shortest -> portalsWith(Tag.ESI_PORT).forEach(portal -> {
                    Duration own = seconds(portal, Tag.ESI_INTERVAL);
                    wanted.put(portal.key(), own.isZero() ? shortest : own);
                }));
        Map.copyOf(watches).forEach((portal, watch) -> {
            if (watch.interval().equals(wanted.get(portal))) return;
            watch.stop();
            watches.remove(portal);
        });
        wanted.forEach((portal, interval) -> watches.computeIfAbsent(
                portal,
                _ -> new PortalWatch(
                        loop,
                        interval,
                        (opened, failed) -> openForInquiry(portal, opened, failed),
                        new Watched(portal, interval))));
    }

    private Stream<IsnsObject> portalsWith(Tag portTag) {
        return database.portals(entity).filter(portal -> portal.get(portTag).isPresent());
    }

    /** The portals that take notifications over TCP. */
    List<IsnsObject> tcpPortals() {
        return portalsWith(Tag.SCN_PORT)
                .filter(portal -> !Callbacks.isUdp(portal, Tag.SCN_PORT))
                .toList();
    }

    private void openForNotifications(Consumer<Callbacks.Line> opened, Consumer<String> failed) {
        Optional<IsnsConnection> own = openConnection();
        if (ours && own.isPresent()) {
            opened.accept(Callbacks.Line.borrowed(own.get()));
            return;
        }
        List<IsnsObject> portals = new ArrayList<>(tcpPortals());
        Collections.rotate(portals, -turn);
        callbacks.reachAny(portals, Tag.SCN_PORT, opened, cause -> fallBack(own, opened, failed, cause));
    }

    private void openForInquiry(Key key, Consumer<Callbacks.Line> opened, Consumer<String> failed) {
        IsnsObject portal = database.find(key).orElseThrow();
        boolean tcp = !Callbacks.isUdp(portal, Tag.ESI_PORT);
        if (tcp && ours && openConnection().isPresent()) {
            opened.accept(Callbacks.Line.borrowed(openConnection().get()));
            return;
        }
        callbacks.reach(portal, Tag.ESI_PORT, opened, cause -> {
            if (tcp && connectionVouchesFor(key)) fallBack(openConnection(), opened, failed, cause);
            else failed.accept(cause);
        });
    }

    /** Among several watched portals, the client's connection can stand only for the one portal at its address. */
    private boolean connectionVouchesFor(Key portal) {
        return watches.size() == 1
                || watches.keySet().stream()
                        .filter(watched -> isConnectedFrom(watched.address().getAddress()))
                        .toList()
                        .equals(List.of(portal));
    }

    boolean isConnectedFrom(InetAddress address) {
        return openConnection()
                .filter(open -> open.remoteAddress().getAddress().equals(address))
                .isPresent();
    }

    /** A client whose registered port cannot be reached may be behind NAT, and then only its own connection works. */
    private static void fallBack(
            Optional<IsnsConnection> own, Consumer<Callbacks.Line> opened, Consumer<String> failed, String cause) {
        own.filter(IsnsConnection::isOpen)
                .map(Callbacks.Line::borrowed)
                .ifPresentOrElse(opened, () -> failed.accept(cause));
    }

    /** When a gateway of ours reconnects it reloads its views, and so finds the changes that it missed. */
    private void onMissed() {
        if (ours) openConnection().ifPresent(open -> open.abort("it missed messages"));
    }

    private Duration silence() {
        return Duration.ofNanos(loop.nanoTime() - heardNanos);
    }

    private void expireAfter(Duration allowedSilence) {
        expiry.set(Collections.max(List.of(allowedSilence.minus(silence()), Duration.ZERO)), this::expire);
    }

    private void expire() {
        if (remove(entity))
            LOG.warn("Entity {} was not heard from for {} s", entity, silence().toSeconds());
        else expiry.set(EXPIRY_RETRY, this::expire);
    }

    /** False if the change cannot be stored. */
    private boolean remove(Key key) {
        try {
            return database.transact(() -> {
                if (key.equals(entity)) Domains.reserveFor(entity, database, timestamp(clock.instant()));
                database.remove(key);
                Registrar.tidy(database, entity);
                return true;
            });
        } catch (IsnsException _) {
            return false;
        }
    }

    private static Duration seconds(IsnsObject object, Tag tag) {
        return Duration.ofSeconds(Integer.toUnsignedLong(object.number(tag)));
    }

    private final class Watched implements PortalWatch.Owner {
        private final Key portal;
        private final Duration patience;

        Watched(Key portal, Duration interval) {
            this.portal = portal;
            patience = interval.multipliedBy(2);
        }

        @Override
        public Request inquiry() {
            return Contact.this.inquiry(portal);
        }

        @Override
        public void onAnswer() {
            renew();
        }

        /** The entity goes with its last watched portal, unless it has sent something else meanwhile. */
        @Override
        public void onSilent() {
            boolean last = watches.size() == 1;
            if (silence().compareTo(patience) >= 0 && (last || ours)) {
                expire();
            } else if (remove(portal)) {
                LOG.warn("Portal {} of entity {} answered no inquiry for {} s", portal, entity, patience.toSeconds());
                if (last && database.find(entity).isPresent()) expireAfter(patience);
            }
        }
    }
}
