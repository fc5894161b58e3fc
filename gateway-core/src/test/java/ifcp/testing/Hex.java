package ifcp.testing;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.FcFrame;
import io.netty.buffer.Unpooled;
import java.util.HexFormat;
import java.util.regex.Pattern;

/** Literal bytes for tests. Nothing here uses the product's codecs. */
public final class Hex {
    private static final Pattern REPETITION = Pattern.compile("(?<!\\p{XDigit})(\\p{XDigit}++)\\*(\\d+)");

    private Hex() {}

    /** White space and colons are ignored, and {@code 00*12} repeats a group. */
    public static byte[] bytes(String text) {
        String expanded = text.indexOf('*') < 0
                ? text
                : REPETITION.matcher(text).replaceAll(run -> run.group(1).repeat(Integer.parseInt(run.group(2))));
        return HexFormat.of()
                .parseHex(expanded.replace(" ", "").replace("\n", "").replace(":", ""));
    }

    public static String hex(byte[] bytes) {
        return HexFormat.of().formatHex(bytes);
    }

    /** The text as {@link #hex(byte[])} would write its bytes. */
    public static String hex(String text) {
        return hex(bytes(text));
    }

    /** The text followed by its Fibre Channel CRC, worked out bit by bit. */
    public static String withCrc(String text) {
        int crc = -1;
        for (byte next : bytes(text)) {
            crc ^= next & 0xFF;
            for (int bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ ((crc & 1) == 0 ? 0 : 0xEDB88320);
        }
        return hex(text) + "%08x".formatted(Integer.reverseBytes(~crc));
    }

    /** A class 3 frame that is a whole sequence, from its header and payload. */
    public static FcFrame frame(String text) {
        return frame(0x2E, text, 0x42);
    }

    public static FcFrame frame(int sof, String text, int eof) {
        byte[] content = bytes(withCrc(text));
        return new FcFrame().wrap(Unpooled.wrappedBuffer(content), 0, content.length, sof, eof);
    }

    /** A frame's header and payload, once its CRC has been found right. */
    public static String content(FcFrame frame) {
        String whole = hex(frame.toBytes());
        String content = whole.substring(0, whole.length() - 8);
        assertThat(whole).as("frame with its CRC").isEqualTo(withCrc(content));
        return content;
    }
}
