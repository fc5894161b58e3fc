package ifcp.isns.codec;

/** A message that must be refused, with the status to refuse it by. */
public final class IsnsException extends Exception {
    private static final long serialVersionUID = 1;
    private final int status;

    public IsnsException(int status, String cause) {
        super(cause);
        this.status = status;
    }

    public int status() {
        return status;
    }
}
