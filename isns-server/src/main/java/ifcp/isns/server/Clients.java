package ifcp.isns.server;

import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.core.io.Network;
import ifcp.core.io.Wire;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsConnection;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Response;
import ifcp.isns.codec.Tag;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The server's contact with each entity: how to reach it, and when its registration runs out. */
final class Clients {
    private static final Logger LOG = LoggerFactory.getLogger(Clients.class);
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(3);
    private static final int MAX_WAITING = 1024;
    private static final int UDP = 0x10000;

    private record Message(Request request, Consumer<Response> answered) {}

    private static final class Contact {
        private final Alarm expiry;
        private final Alarm inquiries;
        private final List<Message> waiting = new ArrayList<>();
        private @Nullable IsnsConnection connection;

        Contact(Loop loop) {
            expiry = new Alarm(loop);
            inquiries = new Alarm(loop);
        }
    }

    private final Loop loop;
    private final Network network;
    private final InetAddress localAddress;
    private final Function<Wire, IsnsConnection> adopt;
    private final InstantSource clock;
    private final Consumer<IsnsObject> expired;
    private final Map<IsnsObject, Contact> contacts = new HashMap<>();

    Clients(
            Loop loop,
            Network network,
            InetAddress localAddress,
            InstantSource clock,
            Function<Wire, IsnsConnection> adopt,
            Consumer<IsnsObject> expired) {
        this.loop = loop;
        this.network = network;
        this.localAddress = localAddress;
        this.clock = clock;
        this.adopt = adopt;
        this.expired = expired;
    }

    /** Where a portal of the entity takes notifications or inquiries over TCP. */
    static Optional<InetSocketAddress> callbackOf(IsnsObject entity, Tag portTag) {
        return entity.related(ObjectKind.PORTAL)
                .flatMap(portal -> portal.get(portTag).stream()
                        .filter(port -> (port.number() & UDP) == 0)
                        .map(port ->
                                new InetSocketAddress(portal.key().getFirst().address(), port.number() & 0xFFFF)))
                .findFirst();
    }

    Attribute timestamp() {
        return Attribute.of(
                Tag.TIMESTAMP,
                ByteBuffer.allocate(8).putLong(clock.instant().getEpochSecond()).array());
    }

    /** Any message from an entity renews its registration. */
    void heardFrom(IsnsObject entity, IsnsConnection connection) {
        Contact contact = contacts.computeIfAbsent(entity, _ -> new Contact(loop));
        contact.connection = connection;
        renew(entity, contact);
    }

    /** The entity that was last heard on this connection. */
    Optional<IsnsObject> entityOn(IsnsConnection connection) {
        return contacts.entrySet().stream()
                .filter(entry -> entry.getValue().connection == connection)
                .map(Map.Entry::getKey)
                .findFirst();
    }

    private void renew(IsnsObject entity, Contact contact) {
        Duration lifetime = seconds(entity, Tag.REGISTRATION_PERIOD);
        IsnsObject watched = entity.related(ObjectKind.PORTAL)
                .filter(portal -> !seconds(portal, Tag.ESI_INTERVAL).isZero()
                        && callbackOf(entity, Tag.ESI_PORT).isPresent())
                .findFirst()
                .orElse(null);
        if (watched == null) {
            contact.inquiries.cancel();
        } else {
            Duration interval = seconds(watched, Tag.ESI_INTERVAL);
            lifetime = Collections.min(List.of(lifetime, interval.multipliedBy(2)));
            if (!contact.inquiries.isSet()) contact.inquiries.repeat(interval, () -> inquire(entity, watched, contact));
        }
        contact.expiry.set(lifetime, () -> expired.accept(entity));
    }

    private static Duration seconds(IsnsObject object, Tag tag) {
        return Duration.ofSeconds(
                Integer.toUnsignedLong(object.get(tag).map(Attribute::number).orElse(0)));
    }

    private void inquire(IsnsObject entity, IsnsObject portal, Contact contact) {
        List<Attribute> about = List.of(
                timestamp(),
                entity.key().getFirst(),
                portal.key().getFirst(),
                portal.key().getLast());
        send(entity, Tag.ESI_PORT, new Request(Request.STATUS_INQUIRY, false, about), response -> {
            if (response.isSuccess() && contacts.containsKey(entity)) renew(entity, contact);
        });
    }

    void forget(IsnsObject entity) {
        Contact contact = contacts.remove(entity);
        if (contact == null) return;
        contact.expiry.cancel();
        contact.inquiries.cancel();
    }

    void forgetAll() {
        List.copyOf(contacts.keySet()).forEach(this::forget);
    }

    /** On the entity's own connection while that is open, which also passes NAT; otherwise to the port with this tag. */
    void send(IsnsObject entity, Tag portTag, Request request, Consumer<Response> answered) {
        Contact contact = contacts.get(entity);
        if (contact == null) return;
        if (contact.connection != null && contact.connection.isOpen()) {
            contact.connection.request(request, answered);
        } else if (contact.waiting.size() < MAX_WAITING) {
            callbackOf(entity, portTag).ifPresent(callback -> {
                contact.waiting.add(new Message(request, answered));
                if (contact.waiting.size() == 1) callBack(entity, contact, callback);
            });
        }
    }

    private void callBack(IsnsObject entity, Contact contact, InetSocketAddress callback) {
        network.connect(
                loop,
                localAddress,
                callback,
                CONNECT_TIMEOUT,
                wire -> {
                    IsnsConnection connection = adopt.apply(wire);
                    Message last = contact.waiting.removeLast();
                    contact.waiting.forEach(message -> connection.request(message.request(), message.answered()));
                    contact.waiting.clear();
                    connection.request(last.request(), last.answered().andThen(_ -> connection.close()));
                },
                cause -> {
                    LOG.info("Entity {} missed {} messages: {}", entity, contact.waiting.size(), cause);
                    contact.waiting.clear();
                });
    }
}
