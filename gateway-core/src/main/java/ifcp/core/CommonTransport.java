package ifcp.core;

import java.nio.ByteBuffer;
import java.util.Arrays;

/** The header of a Common Transport message, in which a port talks to the name server. */
public record CommonTransport(int revision, int service, int subtype, int code, int sizeInWords) {
    public static final int LENGTH = 16;
    public static final int REVISION = 1;
    public static final int DIRECTORY = 0xFC;
    public static final int NAME_SERVER = 0x02;
    public static final int IP_ADDRESS_SERVER = 0x03;
    public static final int MANAGEMENT = 0xFA;
    public static final int UNZONED_NAME_SERVER = 0x02;
    public static final int GID_PN = 0x0121;
    public static final int REJECT = 0x8001;
    public static final int ACCEPT = 0x8002;

    public static CommonTransport forNameServer(int command) {
        return new CommonTransport(REVISION, DIRECTORY, NAME_SERVER, command, 0);
    }

    /** Reads the header and leaves the buffer at the body. The buffer must hold the whole header. */
    public static CommonTransport read(ByteBuffer message) {
        CommonTransport header = new CommonTransport(
                message.get(0) & 0xFF,
                message.get(4) & 0xFF,
                message.get(5) & 0xFF,
                message.getChar(8),
                message.getChar(10));
        message.position(LENGTH);
        return header;
    }

    public byte[] withBody(byte[] body) {
        return message(0, body);
    }

    /**
     * The accept for this request. A body longer than the request allows is cut, and the header says how many words
     * were left out.
     */
    public byte[] accept(byte[] body) {
        int words = Math.ceilDiv(body.length, 4);
        int residual = sizeInWords == 0 ? 0 : Math.max(0, words - sizeInWords);
        return new CommonTransport(REVISION, service, subtype, ACCEPT, Math.min(residual, 0xFFFF))
                .withBody(Arrays.copyOf(body, 4 * (words - residual)));
    }

    public byte[] reject(int reason, int explanation) {
        return new CommonTransport(REVISION, service, subtype, REJECT, 0)
                .message(reason << 16 | explanation << 8, new byte[0]);
    }

    private byte[] message(int reasonWord, byte[] body) {
        return ByteBuffer.allocate(LENGTH + body.length)
                .putInt(revision << 24)
                .putInt(service << 24 | subtype << 16)
                .putInt(code << 16 | sizeInWords)
                .putInt(reasonWord)
                .put(body)
                .array();
    }
}
