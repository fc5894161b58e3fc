package ifcp.fabric.fdmi;

/** The explanation of a reject with the reason "unable to perform". {@link FdmiScope} has those about attributes. */
final class FdmiRefusal extends Exception {
    static final int UNEXPLAINED = 0x00;
    static final int ALREADY_REGISTERED = 0x10;
    static final int SENDER_NOT_LISTED = 0x15;
    static final int PORT_NOT_REGISTERED = 0x21;

    private static final long serialVersionUID = 1;

    private final int explanation;

    FdmiRefusal(int explanation) {
        super(null, null, false, false);
        this.explanation = explanation;
    }

    int explanation() {
        return explanation;
    }
}
