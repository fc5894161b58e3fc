package ifcp.port.dcb;

import java.util.List;
import java.util.Optional;

/** What the kernel says about Data Center Bridging on one interface. */
public sealed interface DcbState {
    /** The card, its driver or the kernel has no DCB. */
    record Unsupported() implements DcbState {}

    /** There is no interface of that name. The port reports that itself. */
    record Gone() implements DcbState {}

    record Unreadable(String cause) implements DcbState {}

    /**
     * Each list of priorities is in ascending order.
     *
     * @param versions those that the driver has switched on
     * @param byFirmware whether the card speaks DCBX itself, so that no program may
     * @param pfc the priorities with flow control, unless the driver does not tell
     * @param fcoe the priorities that the application table gives to FCoE
     * @param fip the same for FIP
     */
    record Supported(
            List<Version> versions,
            boolean byFirmware,
            Optional<List<Integer>> pfc,
            List<Integer> fcoe,
            List<Integer> fip)
            implements DcbState {}

    enum Version {
        IEEE,
        CEE
    }
}
