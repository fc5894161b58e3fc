package ifcp.fabric.uplink;

import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Runs requests one after another. */
final class Steps {
    private Steps() {}

    /** Rethrows a failure that is a bug, and not the switch's silence or refusal. A future would hide it. */
    static boolean succeeded(@Nullable Throwable failure) {
        Throwable cause = failure instanceof CompletionException ? failure.getCause() : failure;
        if (cause == null || cause instanceof IOException) return cause == null;
        throw new IllegalStateException(cause);
    }

    /** Stops at the first step that fails. */
    static <T> CompletableFuture<Void> each(Iterable<T> items, Function<T, CompletableFuture<?>> step) {
        CompletableFuture<?> chain = CompletableFuture.completedFuture(true);
        for (T item : items) chain = chain.thenCompose(_ -> step.apply(item));
        return chain.thenRun(() -> {});
    }
}
