package ifcp.server.http;

import com.fasterxml.jackson.databind.node.ObjectNode;
import ifcp.server.text.Json;
import ifcp.server.text.Values;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/** A request that is refused, with its HTTP status and what is wrong. */
public final class ApiError extends Exception {
    private static final long serialVersionUID = 1;
    private static final Duration LOOP_TIMEOUT = Duration.ofSeconds(20);

    private final int status;

    public ApiError(int status, String detail) {
        super(detail);
        this.status = status;
    }

    public static ApiError badRequest(String detail) {
        return new ApiError(400, detail);
    }

    /** Waits for an event loop's answer, which may be a refusal. */
    public static <T> T await(CompletableFuture<T> answer) throws ApiError {
        try {
            return answer.get(LOOP_TIMEOUT.toSeconds(), TimeUnit.SECONDS);
        } catch (ExecutionException failure) {
            if (failure.getCause() instanceof ApiError refused) throw refused;
            throw new IllegalStateException(failure);
        } catch (TimeoutException | InterruptedException _) {
            throw new ApiError(
                    503, "no answer within " + Values.format(LOOP_TIMEOUT) + ". A change may still take effect");
        }
    }

    public int status() {
        return status;
    }

    /** By RFC 9457, where a problem without a type is explained by its status alone. */
    public Reply.Whole toReply() {
        ObjectNode problem = Json.object()
                .put(
                        "title",
                        io.netty.handler.codec.http.HttpResponseStatus.valueOf(status)
                                .reasonPhrase())
                .put("status", status)
                .put("detail", getMessage());
        return Reply.text(status, "application/problem+json", problem + "\n");
    }
}
