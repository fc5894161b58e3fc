package ifcp.isns.server;

import ifcp.core.Text;
import ifcp.core.Wwn;
import java.net.InetSocketAddress;
import java.util.List;

/** All zones and sets, as they are exported and imported. */
public record Zoning(List<ZoneEntry> zones, List<SetEntry> sets) {
    public record ZoneEntry(
            int id, String name, int features, List<Wwn> ports, List<String> iscsiNodes, List<Portal> portals) {}

    public record Portal(InetSocketAddress address, boolean udp) {}

    /** A zone set, which lists its zones by name. */
    public record SetEntry(int id, String name, boolean enabled, List<String> zones) {}

    /** Names an entry in an error message, by its place in its list. The first has the index 0. */
    public static String place(String kind, int index, String name) {
        return kind + " " + (index + 1) + (name.isEmpty() ? "" : " (\"" + Text.printable(name) + "\")");
    }
}
