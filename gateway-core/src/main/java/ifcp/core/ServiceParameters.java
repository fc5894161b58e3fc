package ifcp.core;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * What matters to us in the payload of FLOGI, FDISC, PLOGI and their accepts.
 *
 * @param receiveSize the largest data field that the port takes
 * @param classes bit n is set for class n, as the name server and iSNS hold it
 */
public record ServiceParameters(Wwn portName, Wwn nodeName, int receiveSize, int classes) {
    public static final int LENGTH = 116;
    public static final int MIN_RECEIVE_SIZE = 128;
    public static final int CLASS_2 = 1 << 2;
    public static final int CLASS_3 = 1 << 3;

    private static final int RECEIVE_SIZE = 10;
    private static final int PORT_NAME = 20;
    private static final int NODE_NAME = 28;
    private static final int CLASS_2_PAGE = 52;
    private static final int CLASS_3_PAGE = 68;
    private static final int VALID_AND_SEQUENTIAL = 0x8800;
    private static final int CONTINUOUS_OFFSET = 0x8000;
    private static final int MULTIPLE_IDS_ASSIGNED = 0x2000;
    private static final int MULTIPLE_IDS_WANTED = 0x8000;
    private static final int F_PORT = 0x1000;
    private static final int FC_PH_VERSIONS = 0x2020;
    private static final int CREDIT = 16;

    /** FCoE uses no credit. This is the number that Linux gives. */
    private static final int NODE_CREDIT = 10;

    /** Empty if the payload is too short or holds a value that no port may have. */
    public static Optional<ServiceParameters> parse(byte[] payload) {
        if (payload.length < LENGTH) return Optional.empty();
        ByteBuffer fields = ByteBuffer.wrap(payload);
        int receiveSize = Math.min(fields.getShort(RECEIVE_SIZE) & 0x0FFC, FcFrame.MAX_DATA);
        int classes = (payload[CLASS_2_PAGE] < 0 ? CLASS_2 : 0) | (payload[CLASS_3_PAGE] < 0 ? CLASS_3 : 0);
        long portName = fields.getLong(PORT_NAME);
        if (receiveSize < MIN_RECEIVE_SIZE || portName == 0 || classes == 0) return Optional.empty();
        return Optional.of(
                new ServiceParameters(new Wwn(portName), new Wwn(fields.getLong(NODE_NAME)), receiveSize, classes));
    }

    /** The payload as an N_Port sends it, in a request or an accept. */
    public byte[] asNPort(int command) {
        int openSequences = 255;
        int offsetByCategory = 0x001F;
        ByteBuffer payload = common(command, CONTINUOUS_OFFSET, openSequences << 16 | offsetByCategory);
        for (int page : pages()) {
            payload.putShort(page + 6, (short) receiveSize)
                    .putShort(page + 8, (short) openSequences)
                    .putShort(page + 10, (short) (page == CLASS_2_PAGE ? CREDIT : 0))
                    .putShort(page + 12, (short) 1);
        }
        return payload.array();
    }

    /** The payload of an end node's FLOGI, which asks for NPIV, or of its FDISC. */
    public byte[] asFabricLogin(int command) {
        return common(command, command == Els.FLOGI ? MULTIPLE_IDS_WANTED : 0, 0)
                .putShort(6, (short) NODE_CREDIT)
                .putInt(16, 0)
                .array();
    }

    /** Whether a whole accept of FLOGI comes from an F_Port, and not from another N_Port. */
    public static boolean isFromFabric(FcFrame accept) {
        return (accept.payloadWord(8) >>> 16 & F_PORT) != 0;
    }

    /** Whether a whole accept of FLOGI grants NPIV. */
    public static boolean grantsMoreLogins(FcFrame accept) {
        return (accept.payloadWord(8) >>> 16 & MULTIPLE_IDS_ASSIGNED) != 0;
    }

    public static Duration raTovOf(FcFrame fabricAccept) {
        return Duration.ofMillis(Integer.toUnsignedLong(fabricAccept.payloadWord(12)));
    }

    /** The payload with which the fabric accepts a login. The two names are those of the F_Port and the fabric. */
    public byte[] asFabricAccept() {
        return asFabricAccept(FcTimeouts.R_A_TOV);
    }

    public byte[] asFabricAccept(Duration raTov) {
        return common(Els.ACC, F_PORT | MULTIPLE_IDS_ASSIGNED, (int) raTov.toMillis())
                .array();
    }

    private ByteBuffer common(int command, int features, int thirdWord) {
        ByteBuffer payload = Els.payload(command, LENGTH)
                .putInt(FC_PH_VERSIONS << 16 | CREDIT)
                .putInt(features << 16 | receiveSize)
                .putInt(thirdWord)
                .putInt((int) FcTimeouts.E_D_TOV.toMillis())
                .putLong(portName.bits())
                .putLong(nodeName.bits());
        for (int page : pages()) payload.putShort(page, (short) VALID_AND_SEQUENTIAL);
        return payload;
    }

    private int[] pages() {
        return IntStream.of(CLASS_2_PAGE, CLASS_3_PAGE)
                .filter(page -> (classes & (page == CLASS_2_PAGE ? CLASS_2 : CLASS_3)) != 0)
                .toArray();
    }
}
