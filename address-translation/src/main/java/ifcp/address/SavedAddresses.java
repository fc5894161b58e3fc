package ifcp.address;

import ifcp.core.Wwn;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.OptionalInt;
import java.util.SequencedMap;

/**
 * What a gateway must still know after a restart. In each map, the address unused for longest comes first, and
 * addresses in use come last.
 */
public record SavedAddresses(
        OptionalInt domain,
        SequencedMap<Wwn, Integer> portIds,
        SequencedMap<Wwn, Integer> aliases,
        Map<Wwn, Station> stations) {
    /** Where a device last logged in: the port's name, and the device's MAC address. */
    public record Station(String port, long mac) {}

    public static SavedAddresses none() {
        return new SavedAddresses(OptionalInt.empty(), new LinkedHashMap<>(), new LinkedHashMap<>(), Map.of());
    }
}
