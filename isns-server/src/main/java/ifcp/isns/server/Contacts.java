package ifcp.isns.server;

import static java.util.Objects.requireNonNull;

import ifcp.core.io.Loop;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsConnection;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Request;
import ifcp.isns.server.database.Change;
import ifcp.isns.server.database.Database;
import ifcp.isns.server.database.Key;
import java.time.InstantSource;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The server's contact with each registered entity. */
final class Contacts implements Database.Observer {
    private static final Logger LOG = LoggerFactory.getLogger(Contacts.class);

    private final Loop loop;
    private final InstantSource clock;
    private final Database database;
    private final Callbacks callbacks;
    private final Map<Key, Contact> contacts = new LinkedHashMap<>();

    Contacts(Loop loop, InstantSource clock, Database database, Callbacks callbacks) {
        this.loop = loop;
        this.clock = clock;
        this.database = database;
        this.callbacks = callbacks;
    }

    /** Gives each stored entity a whole period to show that it is still there. */
    void start() {
        database.all(ObjectKind.ENTITY).forEach(entity -> review(entity.key()));
    }

    void stop() {
        contacts.values().forEach(Contact::stop);
        contacts.clear();
    }

    Attribute now() {
        return Contact.timestamp(clock.instant());
    }

    Attribute lastHeard(Key entity) {
        return requireNonNull(contacts.get(entity)).lastHeard();
    }

    Optional<Contact> of(Key entity) {
        return Optional.ofNullable(contacts.get(entity));
    }

    Optional<IsnsConnection> connectionOf(Key entity) {
        return of(entity).flatMap(Contact::openConnection);
    }

    Optional<Key> entityOn(IsnsConnection connection) {
        return contacts.keySet().stream()
                .filter(entity -> connectionOf(entity).equals(Optional.of(connection)))
                .findFirst();
    }

    void notify(Key entity, Request notification) {
        requireNonNull(contacts.get(entity)).notify(notification);
    }

    void onClosed(IsnsConnection connection, String cause) {
        contacts.values().forEach(contact -> contact.onClosed(connection, cause));
    }

    @Override
    public void afterTransaction(List<Change> stored) {
        // A review reads all portals of an entity, so each entity gets only one.
        Map<Key, Boolean> hasRegistered = new LinkedHashMap<>();
        for (Change change : stored) {
            if (change.key().kind() == ObjectKind.ENTITY || change.key().kind() == ObjectKind.PORTAL)
                hasRegistered.merge(
                        change.latest().entity().orElseThrow(), change.after().isPresent(), Boolean::logicalOr);
        }
        hasRegistered.forEach((entity, registered) -> {
            if (database.find(entity).isPresent()) {
                if (!contacts.containsKey(entity)) LOG.info("Entity {} is registered", entity);
                Contact contact = review(entity);
                if (registered) contact.renew();
            } else if (contacts.containsKey(entity)) {
                LOG.info("Entity {} is deregistered", entity);
                contacts.remove(entity).stop();
            }
        });
    }

    private Contact review(Key entity) {
        Contact contact = contacts.computeIfAbsent(entity, _ -> new Contact(entity, loop, clock, database, callbacks));
        contact.review();
        return contact;
    }
}
