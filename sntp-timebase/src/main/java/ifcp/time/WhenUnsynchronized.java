package ifcp.time;

/** What a gateway does without time, where the RFC and the draft differ. */
public enum WhenUnsynchronized {
    /** RFC 4172: no sessions, and a frame stamped zero is dropped. */
    REFUSE,
    /** Draft 10: send zero, accept zero. */
    FORWARD
}
