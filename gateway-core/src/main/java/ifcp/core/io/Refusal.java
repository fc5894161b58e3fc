package ifcp.core.io;

/** Every reason for which a server turns a peer away. */
public enum Refusal {
    CONNECTION_LIMIT,
    UNBOUND_LIMIT,
    MESSAGE_SIZE,
    /** The TLS handshake failed, or the peer's certificate was revoked while it was connected. */
    AUTHENTICATION,
    /** A CBIND came from an address at which its port is not registered. */
    WRONG_SOURCE,
    /** An authenticated peer spoke for a port or a gateway that is not its own. */
    WRONG_OWNER,
    /** A connection did not open the way that our FCIP links require. */
    FCIP_OPENING
}
