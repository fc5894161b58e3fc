package ifcp.address;

/** How far an N_Port ID reaches. */
public enum AddressMode {
    /** Only to its own gateway: a remote port is known by an alias. */
    TRANSLATION,
    /** Across the fabric: each gateway has a domain of its own. */
    TRANSPARENT
}
