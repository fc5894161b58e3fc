package ifcp.core;

/** Takes frames. */
@FunctionalInterface
public interface FrameSink {
    /** The frame has a good CRC and is lent for this call only; the sink may rewrite it in place. */
    void send(FcFrame frame);
}
