package ifcp.core;

/**
 * A sink with a limited queue. It discards and counts frames that do not fit, so a sender that can wait asks
 * {@link #hasRoom} first.
 */
public interface BoundedSink extends FrameSink {
    boolean hasRoom();

    /** Runs the task once, later, when the queue has drained. Call it only while there is no room. */
    void whenRoom(Runnable task);

    /** Discards and counts the queued frames that the recall covers, because their login has ended. */
    default void recall(Recall recall) {}
}
