package ifcp.isns.server;

import ifcp.core.FcAddress;
import ifcp.core.Text;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Response;
import ifcp.isns.codec.Status;
import ifcp.isns.codec.Tag;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.OptionalInt;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** The domain IDs of each bounded fabric (RFC 4171 sections 5.6.5.15 to 5.6.5.17). An ID goes with its entity. */
final class Domains {
    private static final int MAX_FABRICS = 256;

    private final Map<String, NavigableMap<Integer, IsnsObject>> fabrics = new HashMap<>();

    /** An entity that prefers the ID that it holds gets it again, as after an answer that was lost. */
    Response assign(IsnsObject entity, Request request) throws IsnsException {
        String fabric = fabricOf(request);
        NavigableMap<Integer, IsnsObject> holders = holdersIn(fabric);
        int preferred = number(request, Tag.PREFERRED_DOMAIN);
        OptionalInt assigned = IntStream.concat(
                        IntStream.of(preferred), IntStream.rangeClosed(1, FcAddress.LAST_DOMAIN))
                .filter(domain -> domain >= 1 && domain <= FcAddress.LAST_DOMAIN)
                .filter(domain ->
                        !holders.containsKey(domain) || (domain == preferred && holders.get(domain) == entity))
                .findFirst();
        if (assigned.isEmpty() || (holders.isEmpty() && fabrics.size() >= MAX_FABRICS)) {
            throw new IsnsException(
                    Status.DOMAIN_NOT_AVAILABLE, "no domain ID is free in fabric " + Text.printable(fabric));
        }
        holders.put(assigned.getAsInt(), entity);
        fabrics.put(fabric, holders);
        return listing(List.of(assigned.getAsInt()));
    }

    Response release(IsnsObject entity, Request request) throws IsnsException {
        if (!holdersIn(fabricOf(request)).remove(number(request, Tag.ASSIGNED_DOMAIN), entity)) {
            throw new IsnsException(Status.DOMAIN_NOT_ALLOCATED, "entity " + entity + " does not hold that domain ID");
        }
        fabrics.values().removeIf(Map::isEmpty);
        return Response.SUCCESS;
    }

    Response list(Request request) throws IsnsException {
        return listing(holdersIn(fabricOf(request)).keySet());
    }

    void releaseAll(IsnsObject entity) {
        fabrics.values().forEach(holders -> holders.values().removeIf(entity::equals));
        fabrics.values().removeIf(Map::isEmpty);
    }

    private NavigableMap<Integer, IsnsObject> holdersIn(String fabric) {
        return fabrics.getOrDefault(fabric, new TreeMap<>());
    }

    private static Response listing(Collection<Integer> domains) {
        return Response.of(
                List.of(),
                domains.stream()
                        .map(domain -> Attribute.of(Tag.ASSIGNED_DOMAIN, domain))
                        .toList());
    }

    private static String fabricOf(Request request) throws IsnsException {
        return Attribute.find(request.key(), Tag.FABRIC_ID)
                .orElseThrow(() -> new IsnsException(Status.FORMAT_ERROR, "the request names no fabric"))
                .text();
    }

    private static int number(Request request, Tag tag) {
        return Attribute.find(request.operating(), tag).map(Attribute::number).orElse(0);
    }
}
