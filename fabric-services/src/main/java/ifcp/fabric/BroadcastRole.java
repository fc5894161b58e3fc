package ifcp.fabric;

/** A gateway's part in carrying broadcasts between sites (RFC 4172 section 9.4). */
public enum BroadcastRole {
    /** Broadcasts reach only the gateway's own devices. */
    ISOLATED,
    /** The gateway exchanges broadcasts with the global server. */
    LOCAL,
    /** The gateway is also the global server. If several gateways have this role, the one with the lowest WWN acts. */
    GLOBAL
}
