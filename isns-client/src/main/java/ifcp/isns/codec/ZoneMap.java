package ifcp.isns.codec;

import ifcp.core.Wwn;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * Which FC ports may see each other.
 *
 * @param open whether every port may see every other
 * @param allowedPorts the only ports that the gateway's certificate lets it have; empty if it may have any
 * @param zones the ports of each enabled zone, by the zone's ID
 */
public record ZoneMap(boolean open, List<Wwn> allowedPorts, SortedMap<Integer, List<Wwn>> zones) {
    public static final ZoneMap EMPTY = new ZoneMap(false, List.of(), new TreeMap<>());

    /** The most zone members that a gateway remembers. A port counts once for each of its zones. */
    public static final int MAX_MEMBERS = 262_144;

    private static final int DIGEST_LENGTH = 16;

    public ZoneMap {
        allowedPorts = List.copyOf(allowedPorts);
        zones = Collections.unmodifiableSortedMap(new TreeMap<>(zones));
    }

    public static long membersIn(Map<Integer, List<Wwn>> zones) {
        return zones.values().stream().mapToLong(List::size).sum();
    }

    /** False if this zoning may let two ports see each other that the other one keeps apart. */
    public boolean isWithin(ZoneMap other) {
        if (!allowedPorts.equals(other.allowedPorts)) return false;
        if (open || other.open) return other.open;
        return zones.entrySet().stream()
                .allMatch(zone -> Set.copyOf(other.zones.getOrDefault(zone.getKey(), List.of()))
                        .containsAll(zone.getValue()));
    }

    /** Depends on the contents alone, so it stays valid when another server takes over the same data. */
    public byte[] digest() {
        try {
            byte[] whole = Attribute.encodeAll(new ZoningUpdate(true, true, this).toAttributes());
            return Arrays.copyOf(MessageDigest.getInstance("SHA-256").digest(whole), DIGEST_LENGTH);
        } catch (NoSuchAlgorithmException inEveryJdk) {
            throw new IllegalStateException(inEveryJdk);
        }
    }
}
