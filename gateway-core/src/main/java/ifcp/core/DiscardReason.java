package ifcp.core;

import java.util.Locale;

/** Every reason for which the gateway drops a frame. */
public enum DiscardReason {
    BAD_LENGTH,
    BAD_DELIMITER,
    BAD_CRC,
    /** Like the next, it also ends the session. */
    BAD_HEADER_CRC,
    /** The encapsulation header failed another of its checks. */
    BAD_ENCAPSULATION,
    WRONG_ADDRESS_MODE,
    /** In transparent mode, the frame's addresses are not those of its session. */
    WRONG_ADDRESS,
    /** In flight for longer than IP_TOV. */
    STALE,
    /** It waited in this gateway for longer than it may. */
    EXPIRED,
    NO_TIME_STAMP,
    /** This gateway's time base is not synchronized. */
    NO_TIME,
    BAD_FCOE_HEADER,
    BAD_FIP,
    /** A well-formed FIP operation that a forwarder does not serve. */
    UNSERVED_FIP,
    /** For another MAC address or VLAN. */
    NOT_FOR_THIS_PORT,
    PORT_DISABLED,
    /** The source MAC address and S_ID match no login. */
    NOT_LOGGED_IN,
    /** The device that the frame was for has left. */
    DEVICE_GONE,
    /** The sender may see no port at the D_ID. */
    UNKNOWN_DESTINATION,
    NO_SESSION,
    /** The FCIP link that it needs is down. */
    LINK_DOWN,
    /** It came over an FCIP link after an error, before the stream could be trusted again. */
    UNSYNCHRONIZED,
    /** Part of an accelerated write that was refused, aborted or broken off before its target had asked for it. */
    WRITE_ENDED,
    BAD_LINK_SERVICE,
    /** A session control message that is malformed or out of place. */
    BAD_SESSION_CONTROL,
    /** A fabric service got something that is no request of its protocol. */
    UNSERVED_REQUEST,
    /** Not class 3, or a link service other than FARP-REQ. */
    BAD_BROADCAST,
    /** A broadcast that other gateways could not trace to its sender, and so could not keep within its zones. */
    UNTRACEABLE_BROADCAST,
    SERVICE_QUEUE_FULL,
    SESSION_QUEUE_FULL,
    PORT_QUEUE_FULL,
    /** The kernel found the port's receive ring full. */
    RECEIVE_RING_FULL,
    /** The network interface refused the frame. */
    TRANSMIT_FAILED,
    /** Its sender's login with the other port ended before it could be delivered. */
    LOGIN_ENDED,
    /** A new command, while the open ones finish before an orderly end. */
    DRAINING;

    /** The name in logs and documents. */
    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
