package ifcp.core;

/** 24-bit Fibre Channel addresses. They stay plain ints, so that the data path allocates nothing. */
public final class FcAddress {
    public static final int MASK = 0xFFFFFF;
    public static final int LAST_DOMAIN = 239;
    public static final int BROADCAST = 0xFFFFFF;
    public static final int F_PORT_SERVER = 0xFFFFFE;
    public static final int FABRIC_CONTROLLER = 0xFFFFFD;
    public static final int NAME_SERVER = 0xFFFFFC;
    public static final int MANAGEMENT_SERVER = 0xFFFFFA;
    /** The lowest reserved address. The range begins with the domain controllers. */
    private static final int FIRST_WELL_KNOWN = 0xFFFC00;

    private FcAddress() {}

    public static boolean isWellKnown(int address) {
        return address >= FIRST_WELL_KNOWN;
    }

    public static String format(int address) {
        return "%06x".formatted(address);
    }
}
