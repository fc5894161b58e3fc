package ifcp.session;

/** Why a session ended, or did not open. */
public enum EndReason {
    /** The ports logged out of each other, or one rejected the other's login. */
    LOGOUT,
    /** One of the two ports left the fabric, moved, or was zoned out. */
    PORT_GONE,
    OPERATOR,
    /** The peer sent UNBIND, or opened the session anew. */
    PEER,
    UNREACHABLE,
    CONNECTION_LOST,
    LIVENESS,
    /** The peer sent something that is not iFCP, or did not answer. */
    PROTOCOL,
    /** The peer does not know or admit the ports, or one of the gateways has no room. */
    REFUSED,
    ADDRESS_MODE,
    NO_TIME,
    PEER_NO_TIME;

    /** Whether nobody meant the session to end, so that it is worth opening again. */
    boolean isFailureOfPath() {
        return this == CONNECTION_LOST || this == LIVENESS || this == PROTOCOL || this == NO_TIME;
    }

    public Ending because(String cause) {
        return new Ending(this, cause);
    }
}
