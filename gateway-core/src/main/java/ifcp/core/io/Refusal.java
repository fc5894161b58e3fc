package ifcp.core.io;

/** Every reason for which a server turns a peer away. */
public enum Refusal {
    CONNECTION_LIMIT,
    UNBOUND_LIMIT,
    MESSAGE_SIZE,
    /** The TLS handshake failed, or the peer's certificate was revoked while it was connected. */
    AUTHENTICATION,
    /** A CBIND came from another address than its port is registered at. */
    WRONG_SOURCE,
    /** An authenticated peer spoke for a port or a gateway that is not its own. */
    WRONG_OWNER,
    /** A connection did not begin as an FCIP link of ours must. */
    FCIP_OPENING
}
