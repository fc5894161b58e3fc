package ifcp.port.fcoe;

/**
 * How an interface carries FCoE.
 *
 * @param vlan 0 for untagged frames
 * @param priority the 802.1p priority of its tags and of its frames in the kernel, and one that it always pauses
 * @param pinned whether its loop keeps to one processor while it is busy
 */
public record FcoeSettings(String interfaceName, int vlan, int priority, boolean pinned) {
    public static final int DEFAULT_PRIORITY = 3;

    public String portName() {
        return vlan == Ethernet.UNTAGGED ? interfaceName : interfaceName + " vlan " + vlan;
    }
}
