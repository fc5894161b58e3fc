package ifcp.address;

/** How far an N_Port ID reaches. */
public enum AddressMode {
    /** An N_Port ID is valid only at its own gateway. A remote port is known by an alias. */
    TRANSLATION,
    /** An N_Port ID is valid across the fabric. Each gateway has a domain of its own. */
    TRANSPARENT
}
