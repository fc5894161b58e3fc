package ifcp.isns.server;

import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Response;
import ifcp.isns.codec.Status;
import ifcp.isns.codec.Tag;
import java.util.List;

/** State change notifications (RFC 4171 sections 5.6.5.5 to 5.6.5.8). */
final class Notifier {
    private final Database database;
    private final Clients clients;

    Notifier(Database database, Clients clients) {
        this.database = database;
        this.clients = clients;
    }

    Response subscribe(Request request) throws IsnsException {
        IsnsObject port = ownPort(request);
        if (port.entity()
                .flatMap(entity -> Clients.callbackOf(entity, Tag.SCN_PORT))
                .isEmpty()) {
            throw new IsnsException(Status.SCN_REGISTRATION_REJECTED, "no portal has a TCP port for notifications");
        }
        port.update(List.of(bitmap(request)));
        return Response.SUCCESS;
    }

    Response unsubscribe(Request request) throws IsnsException {
        ownPort(request).update(List.of(Attribute.empty(Tag.SCN_BITMAP)));
        return Response.SUCCESS;
    }

    Response relayEvent(Request request) throws IsnsException {
        announce(ownPort(request), bitmap(request).number());
        return Response.SUCCESS;
    }

    /** Tells every other port that may see the subject and asked for this kind of event. */
    void announce(IsnsObject subject, int event) {
        Attribute now = clients.timestamp();
        database.all(ObjectKind.PORT)
                .filter(port -> port != subject && database.isVisible(subject, port))
                .filter(port -> port.get(Tag.SCN_BITMAP)
                        .filter(wanted -> (wanted.number() & event) != 0)
                        .isPresent())
                .forEach(port -> {
                    List<Attribute> change = List.of(
                            port.key().getFirst(),
                            now,
                            Attribute.of(Tag.SCN_BITMAP, event),
                            subject.key().getFirst());
                    port.entity()
                            .ifPresent(entity -> clients.send(
                                    entity, Tag.SCN_PORT, new Request(Request.SCN, false, change), _ -> {}));
                });
    }

    private IsnsObject ownPort(Request request) throws IsnsException {
        IsnsObject entity = database.source(request).entity().orElseThrow();
        return database.find(request.key())
                .filter(port -> port.kind() == ObjectKind.PORT && port.belongsTo(entity))
                .orElseThrow(() ->
                        new IsnsException(Status.SOURCE_UNAUTHORIZED, "the key is no port of the source's entity"));
    }

    private static Attribute bitmap(Request request) throws IsnsException {
        return Attribute.find(request.operating(), Tag.SCN_BITMAP)
                .orElseThrow(() -> new IsnsException(Status.FORMAT_ERROR, "the SCN bitmap is missing"));
    }
}
