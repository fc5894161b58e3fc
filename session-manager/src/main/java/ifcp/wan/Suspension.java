package ifcp.wan;

/**
 * Whether a held write must wait for the answers to requests that would end it. An answer may be lost. The write then
 * goes on once the initiator has shown, by REC, that it still wants the write although it must know of those requests.
 */
final class Suspension {
    private int requests;

    // Serials of requests: the newest, the newest when a REC was last answered, and the newest that no longer counts.
    private long newest;
    private long known;
    private long overruled;

    boolean holds() {
        return requests > 0;
    }

    void add(EndingRequest request) {
        requests++;
        newest = request.serial();
    }

    void release(EndingRequest request) {
        if (request.serial() > overruled) requests--;
    }

    /** The newest request that an initiator must know of if it sends REC now. An earlier REC may have crossed it. */
    long knownToInitiator() {
        return known;
    }

    /** The target has confirmed the write, to a REC that came when {@link #knownToInitiator} had this value. */
    void onConfirmed(long knownWhenAsked) {
        known = newest;
        if (knownWhenAsked != newest) return;
        overruled = newest;
        requests = 0;
    }
}
