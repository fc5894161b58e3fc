package ifcp.fabric.uplink;

import ifcp.fabric.ExportedDevice;
import ifcp.isns.PortRecord;
import java.util.stream.Stream;

/**
 * The vendor-specific FC-4 types by which our gateways know each other's logins in a switch's name server. Devices look
 * only for the types that they speak.
 */
enum Mark {
    GATEWAY(ExportedDevice.GATEWAY_TYPE),
    PROXY(0xEF);

    private final int type;

    Mark(int type) {
        this.type = type;
    }

    int type() {
        return type;
    }

    static boolean isOn(PortRecord port) {
        return Stream.of(values()).anyMatch(mark -> port.hasFc4Type(mark.type));
    }
}
