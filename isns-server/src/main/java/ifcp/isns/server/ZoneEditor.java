package ifcp.isns.server;

import ifcp.core.Text;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Status;
import ifcp.isns.server.database.Database;
import ifcp.isns.server.database.IsnsObject;
import ifcp.isns.server.database.Key;
import ifcp.isns.server.database.Zone;
import ifcp.isns.server.database.ZoneSet;
import ifcp.isns.server.database.Zones;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Changes zones and sets, within a transaction, for control nodes and the REST API alike. */
final class ZoneEditor {
    private static final int MAX_SETS = 256;
    private static final Pattern OUTER_SPACE = Pattern.compile("^\\p{Zs}|\\p{Zs}$");

    private final Database database;
    private final Zones zones;

    ZoneEditor(Database database) {
        this.database = database;
        zones = database.zones();
    }

    /** An empty zone that is not stored yet. If the wanted ID is 0, the zone gets a free ID. */
    Zone blankZone(int wantedId) {
        int id = wantedId;
        while (id == 0 || (wantedId == 0 && zones.find(id).isPresent()))
            id = database.indexes().take(ObjectKind.ZONE);
        return new Zone(
                id,
                unusedName(
                        "zone-" + Integer.toUnsignedString(id),
                        name -> zones.named(name).isPresent()),
                0,
                new LinkedHashMap<>());
    }

    ZoneSet blankSet(int wantedId) {
        int id = wantedId;
        while (id == 0 || (wantedId == 0 && zones.findSet(id).isPresent()))
            id = database.indexes().take(ObjectKind.ZONE_SET);
        Predicate<String> taken =
                name -> zones.sets().stream().anyMatch(set -> set.name().equals(name));
        return new ZoneSet(id, unusedName("set-" + Integer.toUnsignedString(id), taken), false, Set.of());
    }

    private static String unusedName(String wanted, Predicate<String> taken) {
        return Stream.iterate(wanted, name -> name + "+")
                .filter(taken.negate())
                .findFirst()
                .orElseThrow();
    }

    /** Refuses a new name that would look like another name. Names that are already stored are not held to this. */
    static void checkNewName(String name) throws IsnsException {
        String quoted = "the name \"" + Text.printable(name) + "\"";
        if (!Text.printable(name).equals(name))
            throw invalid(quoted + " has a control character or an invisible one. Give the name without it");
        if (OUTER_SPACE.matcher(name).find())
            throw invalid(quoted + " starts or ends with a space. Give the name without it");
    }

    Zone save(Zone base, String name, int features, Collection<Key> members) throws IsnsException {
        if (name.isEmpty()) throw invalid("a zone needs a name");
        if (zones.named(name).filter(other -> other.id() != base.id()).isPresent())
            throw invalid("the name is already in use: " + Text.printable(name) + ". Give each zone its own name");
        if (members.size() > Zone.MAX_MEMBERS) throw invalid("a zone has at most " + Zone.MAX_MEMBERS + " members");
        Zone zone = new Zone(base.id(), name, features, new LinkedHashMap<>());
        for (Key member : members)
            zone.members()
                    .computeIfAbsent(member, _ -> member.kind() == ObjectKind.PORT ? 0 : database.indexFor(member));
        put(zone.toObject());
        return zone;
    }

    void save(ZoneSet set) throws IsnsException {
        List<ZoneSet> others =
                zones.sets().stream().filter(other -> other.id() != set.id()).toList();
        if (set.name().isEmpty()
                || others.stream().anyMatch(other -> other.name().equals(set.name()))) {
            throw invalid("the name of a set is empty or in use: " + Text.printable(set.name()));
        }
        if (others.size() >= MAX_SETS) throw invalid("there are at most " + MAX_SETS + " sets");
        put(set.toObject());
    }

    /** Keeps the vendor-specific attributes that a control node has registered. */
    private void put(IsnsObject object) throws IsnsException {
        database.put(object.with(
                database.find(object.key()).map(IsnsObject::vendorAttributes).orElse(List.of())));
    }

    void removeZone(int id) throws IsnsException {
        for (ZoneSet set : zones.sets()) {
            if (set.zoneIds().contains(id)) save(without(set, List.of(id)));
        }
        database.remove(Key.zone(id));
    }

    /**
     * Adds the zone to an enabled set, creating a set if need be. A set that a control node has disabled stays
     * disabled.
     */
    void enable(Zone zone) throws IsnsException {
        if (zones.isEnabled(zone)) return;
        ZoneSet set = zones.sets().stream()
                .filter(ZoneSet::enabled)
                .findFirst()
                .orElseGet(() -> blankSet(zones.findSet(ZoneSet.DEFAULT_ID).isEmpty() ? ZoneSet.DEFAULT_ID : 0));
        Set<Integer> ids = new LinkedHashSet<>(set.zoneIds());
        ids.add(zone.id());
        save(new ZoneSet(set.id(), set.name(), true, ids));
    }

    static ZoneSet without(ZoneSet set, List<Integer> zoneIds) {
        Set<Integer> left = new LinkedHashSet<>(set.zoneIds());
        zoneIds.forEach(left::remove);
        return new ZoneSet(set.id(), set.name(), set.enabled(), left);
    }

    static IsnsException invalid(String cause) {
        return new IsnsException(Status.INVALID_REGISTRATION, cause);
    }
}
