package ifcp.isns.codec;

/** What an attribute describes. */
public enum ObjectKind {
    ENTITY,
    PORTAL,
    PORT,
    NODE,
    /** Part of a message, never stored. */
    NONE
}
