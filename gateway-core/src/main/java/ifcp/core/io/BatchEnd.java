package ifcp.core.io;

/** Runs a flush once after the loop has handled its current batch of input, however often it was asked for. */
public final class BatchEnd {
    private final Runnable task;
    private boolean requested;

    public BatchEnd(Runnable flush) {
        task = () -> {
            requested = false;
            flush.run();
        };
    }

    public void request(Loop loop) {
        if (requested) return;
        requested = true;
        loop.execute(task);
    }
}
