package ifcp.server;

/** A request that is refused, with its HTTP status and what is wrong. */
final class ApiError extends Exception {
    private static final long serialVersionUID = 1;
    private final int status;

    ApiError(int status, String detail) {
        super(detail);
        this.status = status;
    }

    static ApiError badRequest(String detail) {
        return new ApiError(400, detail);
    }

    int status() {
        return status;
    }
}
