package ifcp.fabric;

/** A gateway's part in carrying broadcasts between sites (RFC 4172 section 9.4). */
public enum BroadcastRole {
    /** None: broadcasts reach only the gateway's own devices. */
    ISOLATED,
    /** It exchanges broadcasts with the global server. */
    LOCAL,
    /** It is the global server too. Of several, the one with the lowest name acts and the others stand by. */
    GLOBAL
}
