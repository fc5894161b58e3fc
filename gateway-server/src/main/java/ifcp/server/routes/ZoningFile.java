package ifcp.server.routes;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import ifcp.core.Text;
import ifcp.core.Wwn;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.Tag;
import ifcp.isns.server.Zoning;
import ifcp.server.http.ApiError;
import ifcp.server.http.JsonInput;
import ifcp.server.text.Json;
import ifcp.server.text.Values;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;

/** The JSON form in which all zoning is exported and imported. docs/isns.md describes it. */
final class ZoningFile {
    private static final int VERSION = 1;
    private static final String UDP = "/udp";

    private ZoningFile() {}

    static JsonNode write(Zoning zoning) {
        ObjectNode file = Json.object().put("version", VERSION);
        file.set("zones", Json.array(zoning.zones(), ZoningFile::write));
        return file.set(
                "sets",
                Json.array(
                        zoning.sets(),
                        set -> Json.object()
                                .put("name", set.name())
                                .put("id", Integer.toUnsignedLong(set.id()))
                                .put("enabled", set.enabled())
                                .set("zones", Json.texts(set.zones()))));
    }

    private static JsonNode write(Zoning.ZoneEntry zone) {
        ObjectNode entry = Json.object().put("name", zone.name()).put("id", Integer.toUnsignedLong(zone.id()));
        entry.set("members", Json.texts(zone.ports()));
        if (!zone.iscsiNodes().isEmpty()) entry.set("iscsiMembers", Json.texts(zone.iscsiNodes()));
        if (!zone.portals().isEmpty()) {
            entry.set(
                    "portalMembers",
                    Json.texts(zone.portals().stream()
                            .map(portal -> Text.of(portal.address()) + (portal.udp() ? UDP : ""))
                            .toList()));
        }
        return zone.features() == 0 ? entry : entry.put("features", Integer.toUnsignedLong(zone.features()));
    }

    static Zoning read(JsonNode file) throws ApiError {
        if (!file.isObject())
            throw ApiError.badRequest("expected an object with version and zones, as ifcp zone export writes it");
        if (!file.has("version"))
            throw ApiError.badRequest("version: is missing. Add \"version\": " + VERSION + " before zones");
        if (!file.get("version").isNumber() || file.get("version").doubleValue() != VERSION)
            throw ApiError.badRequest("version: expected " + VERSION + ", the only format that this program reads");
        if (!JsonInput.fields(file, "version", "zones", "sets").has("zones"))
            throw ApiError.badRequest("zones: is missing");
        List<Zoning.ZoneEntry> zones = entries(file, "zone", ZoningFile::zone);
        if (hasSets(file)) return new Zoning(zones, entries(file, "set", ZoningFile::set));
        return new Zoning(
                zones,
                List.of(new Zoning.SetEntry(
                        1,
                        "set-1",
                        true,
                        zones.stream().map(Zoning.ZoneEntry::name).toList())));
    }

    /** An export always has sets. A file written by hand need not know about them. */
    static boolean hasSets(JsonNode file) {
        return file.has("sets");
    }

    @FunctionalInterface
    private interface EntryReader<T> {
        T read(JsonNode entry) throws ApiError;
    }

    private static <T> List<T> entries(JsonNode file, String kind, EntryReader<T> reader) throws ApiError {
        List<T> entries = new ArrayList<>();
        for (JsonNode entry : JsonInput.items(file, kind + "s")) {
            try {
                entries.add(reader.read(entry));
            } catch (ApiError wrong) {
                throw ApiError.badRequest(
                        Zoning.place(kind, entries.size(), entry.path("name").asText("")) + ": " + wrong.getMessage());
            }
        }
        return entries;
    }

    private static Zoning.ZoneEntry zone(JsonNode zone) throws ApiError {
        JsonInput.fields(zone, "name", "id", "members", "iscsiMembers", "portalMembers", "features");
        return new Zoning.ZoneEntry(
                JsonInput.word(zone, "id"),
                name(zone),
                JsonInput.word(zone, "features"),
                JsonInput.list(zone, "members", Wwn::parse),
                JsonInput.list(zone, "iscsiMembers", ZoningFile::storableName),
                JsonInput.list(zone, "portalMembers", ZoningFile::portal));
    }

    private static Zoning.SetEntry set(JsonNode set) throws ApiError {
        if (!JsonInput.fields(set, "name", "id", "enabled", "zones")
                .path("enabled")
                .isBoolean()) throw ApiError.badRequest("enabled: expected true or false");
        return new Zoning.SetEntry(
                JsonInput.word(set, "id"),
                name(set),
                set.path("enabled").booleanValue(),
                JsonInput.list(set, "zones", name -> name));
    }

    private static String name(JsonNode entry) throws ApiError {
        if (!entry.has("name")) throw ApiError.badRequest("name: is missing");
        return JsonInput.value(entry.get("name"), "name", ZoningFile::storableName);
    }

    /** Anything that iSNS can hold unchanged, so that every export can be imported. */
    static String storableName(String name) {
        if (name.isEmpty() || !Attribute.of(Tag.ZONE_NAME, name).text().equals(name)) {
            throw new IllegalArgumentException("expected a name of 1 to 255 bytes");
        }
        return name;
    }

    private static Zoning.Portal portal(String text) {
        boolean udp = text.endsWith(UDP);
        InetSocketAddress address =
                Values.address(udp ? text.substring(0, text.length() - UDP.length()) : text, Values.IFCP_PORT);
        if (address.isUnresolved()) throw new IllegalArgumentException("expected an IP address and port");
        return new Zoning.Portal(address, udp);
    }
}
