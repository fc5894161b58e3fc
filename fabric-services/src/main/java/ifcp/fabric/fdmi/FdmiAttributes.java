package ifcp.fabric.fdmi;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The attribute block of an adapter or a port: a count, and then each attribute's type, length and value. Immutable. */
public final class FdmiAttributes {
    public static final FdmiAttributes NONE = new FdmiAttributes(Map.of());

    private static final int MOST_ATTRIBUTES = 64;
    private static final int MOST_BYTES = 4096;
    private static final int LONGEST_TEXT = 256;
    /** An attribute's length includes its header. */
    private static final int HEADER = 4;

    private final Map<Integer, byte[]> byType;

    private FdmiAttributes(Map<Integer, byte[]> byType) {
        this.byType = byType;
    }

    /** Adds or replaces an attribute. Its value must be a whole number of words, so pad text with zeros. */
    public FdmiAttributes with(int type, byte[] value) {
        Map<Integer, byte[]> changed = new LinkedHashMap<>(byType);
        changed.put(type, value.clone());
        return new FdmiAttributes(changed);
    }

    /** Adds a request's block, whose attributes replace those of the same type. One without a value is left out. ESXi sends stray bytes after the block. */
    FdmiAttributes withBlock(ByteBuffer request, FdmiScope scope) throws FdmiRefusal {
        FdmiAttributes merged = this;
        Set<Integer> seen = new HashSet<>();
        for (long left = Integer.toUnsignedLong(request.getInt()); left > 0; left--) {
            if (request.remaining() < HEADER) throw scope.badLength();
            int type = request.getChar();
            int length = request.getChar() - HEADER;
            // Linux 6.1 sends a request that is one word too short.
            if (left == 1 && length == request.remaining() + Integer.BYTES) length = request.remaining();
            if (length < 0 || length % 4 != 0 || length > request.remaining()) throw scope.badLength();
            if (!seen.add(type)) throw scope.repeatedType();
            byte[] value = new byte[length];
            request.get(value);
            if (length > 0) merged = merged.with(type, value);
            if (merged.byType.size() > MOST_ATTRIBUTES) throw scope.badLength();
        }
        if (merged.length() > MOST_BYTES) throw scope.badLength();
        return merged;
    }

    public byte[] toBytes() {
        ByteBuffer out = ByteBuffer.allocate(length()).putInt(byType.size());
        byType.forEach((type, value) -> out.putShort(type.shortValue())
                .putShort((short) (HEADER + value.length))
                .put(value));
        return out.array();
    }

    boolean isEmpty() {
        return byType.isEmpty();
    }

    /** Empty if the attribute is missing or blank. */
    Optional<String> text(int type) {
        byte[] value = byType.getOrDefault(type, new byte[0]);
        int end = 0;
        while (end < Math.min(value.length, LONGEST_TEXT) && value[end] != 0) end++;
        return Optional.of(new String(value, 0, end, UTF_8).strip()).filter(text -> !text.isEmpty());
    }

    private int length() {
        return Integer.BYTES
                + byType.values().stream()
                        .mapToInt(value -> HEADER + value.length)
                        .sum();
    }
}
