package ifcp.isns.server;

import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.core.io.Network;
import ifcp.core.io.Wire;
import ifcp.isns.codec.IsnsConnection;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Tag;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The server's contact with each entity: how to reach it, and when its registration runs out. */
final class Clients {
    private static final Logger LOG = LoggerFactory.getLogger(Clients.class);
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(3);
    private static final int MAX_WAITING = 1024;

    private static final class Contact {
        private final Alarm expiry;
        private final List<Request> waiting = new ArrayList<>();
        private @Nullable IsnsConnection connection;

        Contact(Loop loop) {
            expiry = new Alarm(loop);
        }
    }

    private final Loop loop;
    private final Network network;
    private final InetAddress localAddress;
    private final Function<Wire, IsnsConnection> adopt;
    private final Map<IsnsObject, Contact> contacts = new HashMap<>();

    Clients(Loop loop, Network network, InetAddress localAddress, Function<Wire, IsnsConnection> adopt) {
        this.loop = loop;
        this.network = network;
        this.localAddress = localAddress;
        this.adopt = adopt;
    }

    /** Any message from an entity renews its registration. */
    void heardFrom(IsnsObject entity, IsnsConnection connection, Runnable expired) {
        Contact contact = contacts.computeIfAbsent(entity, _ -> new Contact(loop));
        contact.connection = connection;
        long period = Integer.toUnsignedLong(
                entity.get(Tag.REGISTRATION_PERIOD).orElseThrow().number());
        contact.expiry.set(Duration.ofSeconds(period), expired);
    }

    void forget(IsnsObject entity) {
        Contact contact = contacts.remove(entity);
        if (contact != null) contact.expiry.cancel();
    }

    void forgetAll() {
        List.copyOf(contacts.keySet()).forEach(this::forget);
    }

    /** On the entity's own connection while that is open, which also passes NAT; otherwise to its SCN port. */
    void send(IsnsObject entity, Request request) {
        Contact contact = contacts.get(entity);
        if (contact == null) return;
        if (contact.connection != null && contact.connection.isOpen()) {
            contact.connection.request(request, _ -> {});
        } else if (contact.waiting.size() < MAX_WAITING) {
            Notifier.callbackOf(entity).ifPresent(callback -> {
                contact.waiting.add(request);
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
                    Request last = contact.waiting.removeLast();
                    contact.waiting.forEach(request -> connection.request(request, _ -> {}));
                    contact.waiting.clear();
                    connection.request(last, _ -> connection.close());
                },
                cause -> {
                    LOG.info("Entity {} missed {} notifications: {}", entity, contact.waiting.size(), cause);
                    contact.waiting.clear();
                });
    }
}
