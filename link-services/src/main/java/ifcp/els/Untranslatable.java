package ifcp.els;

import ifcp.core.RejectReason;

/** A payload that cannot cross the gateway, with the LS_RJT that its exchange gets. */
final class Untranslatable extends Exception {
    private static final long serialVersionUID = 1;
    private final RejectReason reason;

    Untranslatable(RejectReason reason) {
        super(null, null, false, false);
        this.reason = reason;
    }

    static Untranslatable address() {
        return new Untranslatable(RejectReason.UNTRANSLATABLE_ADDRESS);
    }

    static Untranslatable length() {
        return new Untranslatable(RejectReason.BAD_PAYLOAD_LENGTH);
    }

    RejectReason reason() {
        return reason;
    }
}
