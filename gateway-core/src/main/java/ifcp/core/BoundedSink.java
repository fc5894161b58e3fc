package ifcp.core;

/** A sink with a limited queue. It discards and counts what does not fit; a sender that can wait asks first. */
public interface BoundedSink extends FrameSink {
    boolean hasRoom();

    /** Runs the task once, later, when the queue has drained. Call it only while there is no room. */
    void whenRoom(Runnable task);

    /** A login has ended: discards and counts the frames that are stuck in the queue and that the recall covers. */
    default void recall(Recall recall) {}
}
