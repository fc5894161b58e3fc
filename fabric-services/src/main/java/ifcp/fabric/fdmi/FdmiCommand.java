package ifcp.fabric.fdmi;

import ifcp.core.CommonTransport;
import java.util.Optional;
import java.util.stream.Stream;

/** The commands of FDMI, under their names in FC-GS. Versions 1 and 2 differ only in their attributes. */
public enum FdmiCommand {
    /** Get the list of adapters. */
    GRHL(0x0100),
    /** Get an adapter's ports and attributes. */
    GHAT(0x0101),
    /** Get an adapter's ports. */
    GRPL(0x0102),
    /** Get a port's attributes. */
    GPAT(0x0110),
    /** Register an adapter, with its ports and attributes. */
    RHBA(0x0200),
    /** Register more attributes of an adapter. */
    RHAT(0x0201),
    /** Register a further port of an adapter, with the port's attributes. */
    RPRT(0x0210),
    /** Register a port's attributes. */
    RPA(0x0211),
    /** Deregister an adapter. */
    DHBA(0x0300),
    /** Deregister an adapter's attributes. */
    DHAT(0x0301),
    /** Deregister a port. */
    DPRT(0x0310),
    /** Deregister a port's attributes. */
    DPA(0x0311);

    private static final int MANAGEMENT_SERVICE = 0xFA;
    private static final int FDMI = 0x10;

    private final int code;

    FdmiCommand(int code) {
        this.code = code;
    }

    static Optional<FdmiCommand> of(CommonTransport header) {
        if (header.service() != MANAGEMENT_SERVICE || header.subtype() != FDMI) return Optional.empty();
        return Stream.of(values())
                .filter(command -> command.code == header.code())
                .findFirst();
    }

    boolean isQuery() {
        return code < RHBA.code;
    }
}
