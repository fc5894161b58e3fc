package ifcp.isns.server;

import ifcp.core.FcAddress;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Response;
import ifcp.isns.codec.Status;
import ifcp.isns.codec.Tag;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The domain IDs of each bounded fabric (RFC 4171 sections 5.6.5.15 to 5.6.5.17). Removing an entity frees its ID. */
final class Domains {
    private final Database database;

    Domains(Database database) {
        this.database = database;
    }

    /**
     * An entity that asks for the ID that it already holds gets it again, since the first answer may have been lost.
     */
    Response assign(Key entity, Request request) throws IsnsException {
        Attribute fabric = fabricOf(request);
        int preferred = number(request, Tag.PREFERRED_DOMAIN);
        int assigned = IntStream.concat(IntStream.of(preferred), IntStream.rangeClosed(1, FcAddress.LAST_DOMAIN))
                .filter(domain -> domain >= 1 && domain <= FcAddress.LAST_DOMAIN)
                .filter(domain -> holder(fabric, domain)
                        .map(holder -> domain == preferred && holder.equals(entity))
                        .orElse(true))
                .findFirst()
                .orElseThrow(() ->
                        new IsnsException(Status.DOMAIN_NOT_AVAILABLE, "no domain ID is free in fabric " + fabric));
        List<Attribute> switchName = Stream.of(request.source())
                .filter(source -> source.is(Tag.SWITCH_NAME))
                .toList();
        database.put(new IsnsObject(key(fabric, assigned), entity, null, switchName));
        return listing(IntStream.of(assigned));
    }

    Response release(Key entity, Request request) throws IsnsException {
        int domain = number(request, Tag.ASSIGNED_DOMAIN);
        if (!holder(fabricOf(request), domain).equals(Optional.of(entity))) {
            throw new IsnsException(
                    Status.DOMAIN_NOT_ALLOCATED, "entity " + entity + " does not hold domain ID " + domain);
        }
        database.remove(key(fabricOf(request), domain));
        return Response.SUCCESS;
    }

    Response list(Request request) throws IsnsException {
        Attribute fabric = fabricOf(request);
        return listing(IntStream.rangeClosed(1, FcAddress.LAST_DOMAIN)
                .filter(domain -> holder(fabric, domain).isPresent()));
    }

    private Optional<Key> holder(Attribute fabric, int domain) {
        return database.find(key(fabric, domain)).flatMap(IsnsObject::entity);
    }

    private static Key key(Attribute fabric, int domain) {
        return Key.of(fabric, Attribute.of(Tag.ASSIGNED_DOMAIN, domain));
    }

    private static Response listing(IntStream domains) {
        return Response.of(
                List.of(),
                domains.mapToObj(domain -> Attribute.of(Tag.ASSIGNED_DOMAIN, domain))
                        .toList());
    }

    private static Attribute fabricOf(Request request) throws IsnsException {
        return Attribute.find(request.key(), Tag.FABRIC_ID)
                .orElseThrow(() -> new IsnsException(Status.FORMAT_ERROR, "the request names no fabric"));
    }

    private static int number(Request request, Tag tag) {
        return Attribute.find(request.operating(), tag).map(Attribute::number).orElse(0);
    }
}
