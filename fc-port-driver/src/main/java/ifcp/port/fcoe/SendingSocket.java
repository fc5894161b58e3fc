package ifcp.port.fcoe;

/** What the kernel offers to a sender of Ethernet frames. */
interface SendingSocket {
    /** Returns what {@link TransmitQueue.Outlet#send} returns. */
    int send(long headers, int count);

    /** The memory, in bytes, of the frames that the kernel took and that the card has not finished with. */
    int backlog();

    /** The kernel takes a frame only while the backlog is below this. */
    void limitBacklog(int bytes);

    /** Keeps the calling thread on its processor until it is released, and returns that processor's number. */
    int holdProcessor();

    void releaseProcessor();

    /** Begins to count the frames of our VLAN that reach the card's driver. False if it cannot. */
    boolean startCounting();

    /** How many frames have reached the driver since the last call. */
    long takeCount();

    void stopCounting();
}
