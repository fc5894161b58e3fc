package ifcp.core;

/**
 * Rewrites the addresses in one stream of frames without computing each CRC again. A CRC is linear, so the same change
 * to frames of the same length flips the same bits of their CRCs.
 */
public final class CrcPatch {
    private int length;
    private long addressChange;
    private int crcChange;

    /** The frame's CRC must be good. */
    public void readdress(FcFrame frame, int destination, int source) {
        long change = (long) (frame.destination() ^ destination) << 24 | (frame.source() ^ source);
        int before = frame.storedCrc();
        if (frame.length() == length && change == addressChange) {
            frame.readdress(destination, source, before ^ crcChange);
            return;
        }
        frame.readdress(destination, source);
        length = frame.length();
        addressChange = change;
        crcChange = before ^ frame.storedCrc();
    }
}
