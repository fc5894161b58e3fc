package ifcp.isns.server.cluster.link;

import ifcp.core.Text;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;

/** A call that did not succeed, with whether it may have had an effect. */
public final class CallFailure extends IOException {
    private static final long serialVersionUID = 1;

    public enum Kind {
        /** Nothing was done, and a later try may succeed. */
        NOT_NOW(1),
        /** Nothing was done, and something must be mended first. */
        REFUSED(2),
        /** Nothing was done, because the call names something that does not exist. */
        NO_SUCH(3),
        /** The call may have taken effect, or may yet do so. */
        UNDECIDED(4);

        /** Of the reply that carries it. */
        final int code;

        Kind(int code) {
            this.code = code;
        }

        public CallFailure because(String cause) {
            return new CallFailure(this, cause);
        }
    }

    private final Kind kind;

    private CallFailure(Kind kind, String cause) {
        super(cause);
        this.kind = kind;
    }

    public Kind kind() {
        return kind;
    }

    /** Waits for a call, which ends by its own time-out. */
    public static <T> T await(CompletableFuture<T> call) throws IOException {
        try {
            return call.get();
        } catch (ExecutionException failure) {
            throw failure.getCause() instanceof CallFailure known ? known : Kind.UNDECIDED.because(Text.cause(failure));
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("the member is stopping");
        }
    }
}
