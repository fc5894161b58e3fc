package ifcp.isns.server;

import ifcp.core.Wwn;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.Tag;
import ifcp.isns.server.database.Key;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;

/**
 * How a server is run.
 *
 * @param openZoning whether every port may see every other, whatever the zones
 * @param controlNodes the WWPNs and iSCSI names that may see and change everything
 * @param heartbeat where to announce the server, if anywhere
 */
public record IsnsSettings(
        InetSocketAddress listen,
        boolean openZoning,
        List<String> controlNodes,
        Optional<InetSocketAddress> heartbeat) {
    public IsnsSettings(InetSocketAddress listen, boolean openZoning) {
        this(listen, openZoning, List.of(), Optional.empty());
    }

    /** Checks a control node's name, and returns its normal form. */
    public static String controlNode(String name) {
        return keyOf(name).toString();
    }

    static Key keyOf(String name) {
        boolean iscsi = name.matches("(?i)(iqn|eui|naa)\\.\\S{1,219}");
        return Key.of(iscsi ? Attribute.of(Tag.ISCSI_NAME, name) : Attribute.of(Tag.PORT_NAME, Wwn.parse(name)));
    }
}
