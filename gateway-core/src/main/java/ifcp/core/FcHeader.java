package ifcp.core;

/** Values of the R_CTL, TYPE and F_CTL fields of a frame header. */
public final class FcHeader {
    public static final int LENGTH = 24;

    public static final int R_CTL_DATA = 0x01;
    public static final int R_CTL_CT_REQUEST = 0x02;
    public static final int R_CTL_CT_REPLY = 0x03;
    public static final int R_CTL_ELS_REQUEST = 0x22;
    public static final int R_CTL_ELS_REPLY = 0x23;
    public static final int R_CTL_FC4_REQUEST = 0x32;
    public static final int R_CTL_FC4_REPLY = 0x33;
    public static final int R_CTL_ABTS = 0x81;
    public static final int R_CTL_REMOVE_CONNECTION = 0x82;
    public static final int R_CTL_BA_ACC = 0x84;
    public static final int R_CTL_PREEMPTED = 0x86;

    public static final int TYPE_BASIC = 0x00;
    public static final int TYPE_ELS = 0x01;
    public static final int TYPE_FCP = 0x08;
    public static final int TYPE_CT = 0x20;

    public static final int FROM_RESPONDER = 0x800000;
    static final int FROM_RECIPIENT = 0x400000;
    public static final int FIRST_SEQUENCE = 0x200000;
    public static final int LAST_SEQUENCE = 0x100000;
    public static final int END_SEQUENCE = 0x080000;
    /** CS_CTL holds a priority. */
    public static final int PRIORITY = 0x020000;

    public static final int PASS_INITIATIVE = 0x010000;
    public static final int RELATIVE_OFFSET = 0x000008;
    static final int FILL_BYTES = 0x000003;

    public static final int UNASSIGNED_EXCHANGE = 0xFFFF;

    private FcHeader() {}
}
