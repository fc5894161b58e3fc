package ifcp.core;

/**
 * Rewrites the addresses of one stream of frames. A CRC is linear, so the same change to frames of the same length
 * changes it by the same bits, which spares a pass over each frame after the first.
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
