package ifcp.isns.server;

import static java.util.Objects.requireNonNull;

import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.core.io.Network;
import ifcp.core.io.Wire;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsConnection;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Tag;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The server's contact with each entity: how to reach it, its status inquiries, and when its registration runs out. */
final class Contacts implements Database.Observer {
    private static final Logger LOG = LoggerFactory.getLogger(Contacts.class);
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(3);
    private static final Duration EXPIRY_RETRY = Duration.ofSeconds(10);

    private final Loop loop;
    private final Network network;
    private final InetAddress localAddress;
    private final InstantSource clock;
    private final Database database;
    private final Function<Wire, IsnsConnection> adopt;
    private final Map<Key, Contact> contacts = new LinkedHashMap<>();

    Contacts(
            Loop loop,
            Network network,
            InetAddress localAddress,
            InstantSource clock,
            Database database,
            Function<Wire, IsnsConnection> adopt) {
        this.loop = loop;
        this.network = network;
        this.localAddress = localAddress;
        this.clock = clock;
        this.database = database;
        this.adopt = adopt;
    }

    /** Gives each stored entity a whole period to show that it is still there. */
    void start() {
        database.all(ObjectKind.ENTITY)
                .forEach(entity ->
                        contacts.computeIfAbsent(entity.key(), Contact::new).review());
    }

    void stop() {
        contacts.values().forEach(Contact::stop);
        contacts.clear();
    }

    Attribute now() {
        return timestamp(clock.instant());
    }

    Attribute lastHeard(Key entity) {
        return timestamp(requireNonNull(contacts.get(entity)).heard);
    }

    private static Attribute timestamp(Instant instant) {
        return Attribute.of(
                Tag.TIMESTAMP,
                ByteBuffer.allocate(8).putLong(instant.getEpochSecond()).array());
    }

    /** Any message from an entity renews its registration. */
    void heardFrom(Key entity, IsnsConnection connection) {
        Contact contact = contacts.get(entity);
        if (contact == null) return;
        boolean isNew = contact.connection != connection;
        contact.connection = connection;
        contact.renew();
        // Send waiting notifications later, so that the response to this message goes first.
        if (isNew) loop.execute(contact.notifications::onNewConnection);
    }

    boolean isConnected(Key entity) {
        return Optional.ofNullable(contacts.get(entity))
                .flatMap(Contact::openConnection)
                .isPresent();
    }

    /** The entity that was last heard on this connection. */
    Optional<Key> entityOn(IsnsConnection connection) {
        return contacts.values().stream()
                .filter(contact -> contact.connection == connection)
                .map(contact -> contact.entity)
                .findFirst();
    }

    void notify(Key entity, Request notification) {
        requireNonNull(contacts.get(entity)).notifications.send(notification);
    }

    void onClosed(IsnsConnection connection, String cause) {
        for (Contact contact : contacts.values()) {
            contact.notifications.onClosed(connection, cause);
            contact.inquiries.onClosed(connection, cause);
        }
    }

    @Override
    public void beforeChange(Change change) {}

    @Override
    public void afterTransaction(List<Change> stored) {
        for (Change change : stored) {
            if (change.key().kind() != ObjectKind.ENTITY && change.key().kind() != ObjectKind.PORTAL) continue;
            Key entity = change.latest().entity().orElseThrow();
            if (database.find(entity).isPresent()) {
                if (!contacts.containsKey(entity)) LOG.info("Entity {} is registered", entity);
                contacts.computeIfAbsent(entity, Contact::new).review();
            } else if (contacts.containsKey(entity)) {
                LOG.info("Entity {} is deregistered", entity);
                contacts.remove(entity).stop();
            }
        }
    }

    private static Duration seconds(IsnsObject object, Tag tag) {
        return Duration.ofSeconds(Integer.toUnsignedLong(object.number(tag)));
    }

    private final class Contact {
        private final Key entity;
        private final Alarm expiry = new Alarm(loop);
        private final Alarm nextInquiry = new Alarm(loop);
        private final Courier notifications;
        private final Courier inquiries;
        private Duration lifetime = Duration.ZERO;
        private Instant heard = Instant.EPOCH;
        private @Nullable IsnsConnection connection;

        Contact(Key entity) {
            this.entity = entity;
            notifications = new Courier(loop, entity, new Callback(this, Tag.SCN_PORT), () -> {});
            inquiries = new Courier(loop, entity, new Callback(this, Tag.ESI_PORT), this::renew);
        }

        Optional<IsnsConnection> openConnection() {
            return Optional.ofNullable(connection).filter(IsnsConnection::isOpen);
        }

        /** Restarts the timers after a change of the entity's registration period or ESI interval. */
        void review() {
            lifetime = seconds(database.find(entity).orElseThrow(), Tag.REGISTRATION_PERIOD);
            nextInquiry.cancel();
            database.members(entity, ObjectKind.PORTAL)
                    .filter(portal -> portal.number(Tag.ESI_INTERVAL) != 0)
                    .findFirst()
                    .ifPresent(portal -> {
                        Duration interval = seconds(portal, Tag.ESI_INTERVAL);
                        lifetime = Collections.min(List.of(lifetime, interval.multipliedBy(2)));
                        List<Attribute> about = portal.key().parts();
                        nextInquiry.repeat(
                                interval,
                                () -> inquiries.send(new Request(
                                        Request.STATUS_INQUIRY,
                                        false,
                                        List.of(now(), entity.first(), about.getFirst(), about.getLast()))));
                    });
            renew();
        }

        void renew() {
            heard = clock.instant();
            expiry.set(lifetime, this::expire);
        }

        void stop() {
            expiry.cancel();
            nextInquiry.cancel();
            notifications.stop();
            inquiries.stop();
        }

        private void expire() {
            try {
                database.transact(() -> {
                    database.remove(entity);
                    return entity;
                });
                LOG.warn("Entity {} was not heard from for {} s", entity, lifetime.toSeconds());
            } catch (IsnsException _) {
                expiry.set(EXPIRY_RETRY, this::expire);
            }
        }
    }

    /**
     * Reaches an entity over its own connection while that is open, which also works through NAT. Otherwise it connects
     * to the port that the entity registered.
     */
    private final class Callback implements Courier.Way {
        private final Contact contact;
        private final Tag portTag;

        Callback(Contact contact, Tag portTag) {
            this.contact = contact;
            this.portTag = portTag;
        }

        @Override
        public void open(BiConsumer<IsnsConnection, Boolean> opened, Consumer<String> failed) {
            IsnsObject portal = database.members(contact.entity, ObjectKind.PORTAL)
                    .filter(found -> found.get(portTag).isPresent())
                    .findFirst()
                    .orElse(null);
            if (portal == null) {
                failed.accept("it has no port for them");
                return;
            }
            InetSocketAddress to =
                    new InetSocketAddress(portal.key().address().getAddress(), portal.number(portTag) & 0xFFFF);
            Consumer<Wire> connected = wire -> opened.accept(adopt.apply(wire), true);
            if ((portal.number(portTag) & Tag.UDP_PORT) != 0)
                network.connectDatagrams(loop, localAddress, to, connected, failed);
            else if (contact.openConnection().isPresent())
                opened.accept(contact.openConnection().get(), false);
            else network.connect(loop, localAddress, to, CONNECT_TIMEOUT, connected, failed);
        }

        /**
         * Resets the connection. When a gateway reconnects it reloads its views, and so finds the changes that it
         * missed.
         */
        @Override
        public void onGap() {
            contact.openConnection().ifPresent(connection -> connection.abort("it missed messages"));
        }
    }
}
