package ifcp.port.fcoe;

import ifcp.core.Els;
import java.time.Duration;

/** The numbers of the FCoE Initialization Protocol. */
final class Fip {
    static final int HEADER_LENGTH = 10;
    static final int VERSION = 0x10;

    // An operation is its code in the upper half and its subcode in the lower.
    static final int SOLICITATION = 0x1_0001;
    static final int ADVERTISEMENT = 0x1_0002;
    static final int LINK_REQUEST = 0x2_0001;
    static final int LINK_REPLY = 0x2_0002;
    static final int KEEP_ALIVE = 0x3_0001;
    static final int CLEAR_LINKS = 0x3_0002;
    static final int VLAN_REQUEST = 0x4_0001;
    static final int VLAN_NOTIFICATION = 0x4_0002;

    static final int FABRIC_PROVIDED_MAC = 0x8000;
    static final int SERVER_PROVIDED_MAC = 0x4000;
    static final int AVAILABLE = 0x0004;
    static final int SOLICITED = 0x0002;
    static final int FROM_FORWARDER = 0x0001;

    static final int PRIORITY = 1;
    static final int MAC = 2;
    static final int NAME = 4;
    static final int FABRIC = 5;
    static final int MAX_SIZE = 6;
    static final int FLOGI = 7;
    static final int FDISC = 8;
    static final int LOGO = 9;
    static final int VX_PORT = 11;
    static final int KEEP_ALIVE_PERIOD = 12;
    static final int VLAN = 14;
    /** A receiver skips an unknown descriptor if its type is at least this. */
    static final int FIRST_OPTIONAL = 128;

    static final int FC_MAP = 0x0EFC00;
    static final Duration ADVERTISEMENT_PERIOD = Duration.ofSeconds(8);

    private Fip() {}

    static long grantedMac(int portId) {
        return (long) FC_MAP << 24 | portId;
    }

    /** The descriptor that carries FLOGI, FDISC or LOGO, and the reply to it. */
    static int descriptorFor(int command) {
        return switch (command) {
            case Els.FLOGI -> FLOGI;
            case Els.FDISC -> FDISC;
            case Els.LOGO -> LOGO;
            default -> 0;
        };
    }
}
