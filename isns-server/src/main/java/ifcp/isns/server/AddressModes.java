package ifcp.isns.server;

import ifcp.core.Text;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.Notices;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Tag;
import ifcp.isns.server.database.Change;
import ifcp.isns.server.database.Database;
import ifcp.isns.server.database.Key;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.Set;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds gateways whose address mode is not the fabric's. The fabric keeps its mode while any gateway has that mode, so a
 * newcomer never puts the working gateways in the wrong.
 */
final class AddressModes implements Database.Observer {
    private static final Logger LOG = LoggerFactory.getLogger(AddressModes.class);
    private static final Set<ObjectKind> TELLING = Set.of(ObjectKind.ENTITY, ObjectKind.PORTAL, ObjectKind.DOMAIN);
    private static final int MAX_NAMED = 8;

    private final Database database;
    /** Whether each gateway of a known mode is in transparent mode, the earliest gateway first. */
    private final SequencedMap<Key, Boolean> transparent = new LinkedHashMap<>();

    private boolean fabricIsTransparent;
    private volatile Optional<String> warning = Optional.empty();

    /** The stored gateways set the mode by their majority, or else the earliest of them does. */
    AddressModes(Database database) {
        this.database = database;
        database.all(ObjectKind.ENTITY)
                .sorted(Comparator.comparingInt(entity -> entity.number(Tag.ENTITY_INDEX)))
                .forEach(entity -> note(entity.key()));
        int lead = 2 * Collections.frequency(transparent.values(), true) - transparent.size();
        fabricIsTransparent = lead > 0
                || (lead == 0
                        && !transparent.isEmpty()
                        && transparent.firstEntry().getValue());
        review();
    }

    /** Any thread may call it. */
    Optional<String> warning() {
        return warning;
    }

    Optional<String> modeOf(Key entity) {
        return Optional.ofNullable(transparent.get(entity)).map(Notices::modeName);
    }

    Optional<String> problemOf(Key entity) {
        return Optional.ofNullable(transparent.get(entity))
                .filter(mode -> mode != fabricIsTransparent)
                .map(_ -> "the fabric's address mode is " + Notices.modeName(fabricIsTransparent));
    }

    /** What the server tells a gateway that asks for the fabric's mode. */
    Optional<Attribute> notice() {
        return transparent.isEmpty() ? Optional.empty() : Optional.of(Notices.fabricMode(fabricIsTransparent));
    }

    @Override
    public void afterTransaction(List<Change> stored) {
        List<Key> entities = stored.stream()
                .filter(change -> TELLING.contains(change.key().kind()))
                .flatMap(change -> change.latest().entity().stream())
                .distinct()
                .toList();
        entities.forEach(this::note);
        if (!entities.isEmpty()) review();
    }

    /** Our gateways ask for inquiries only in transparent mode. Another make shows its mode only by a domain ID. */
    private void note(Key entity) {
        if (database.members(entity, ObjectKind.DOMAIN).findAny().isPresent()) transparent.put(entity, true);
        else if (OwnGateways.includes(entity) && database.find(entity).isPresent())
            transparent.put(entity, database.portals(entity).anyMatch(portal -> portal.number(Tag.ESI_INTERVAL) != 0));
        else transparent.remove(entity);
    }

    private void review() {
        if (!transparent.containsValue(fabricIsTransparent)) fabricIsTransparent = !fabricIsTransparent;
        List<Key> odd = transparent.keySet().stream()
                .filter(entity -> problemOf(entity).isPresent())
                .toList();
        Optional<String> found = odd.isEmpty() ? Optional.empty() : Optional.of(describe(odd));
        if (found.equals(warning)) return;
        warning = found;
        found.ifPresentOrElse(
                text -> LOG.warn("The {}", text), () -> LOG.info("All gateways have the same address mode again"));
    }

    private String describe(List<Key> odd) {
        String names = odd.stream().limit(MAX_NAMED).map(this::nameOf).collect(Collectors.joining(", "))
                + (odd.size() > MAX_NAMED ? " and " + (odd.size() - MAX_NAMED) + " more" : "");
        return ("address modes are mixed: the fabric is in %1$s mode, and opens no session with %2$s in %3$s mode."
                        + " Set addressMode: %1$s there and restart; see ifcp fabric gateways")
                .formatted(Notices.modeName(fabricIsTransparent), names, Notices.modeName(!fabricIsTransparent));
    }

    private String nameOf(Key entity) {
        String name = database.portals(entity)
                .findFirst()
                .map(portal -> portal.text(Tag.PORTAL_SYMBOLIC_NAME))
                .orElse("");
        return name.isEmpty() ? "gateway " + entity : "gateway " + Text.printable(name) + " (" + entity + ")";
    }
}
