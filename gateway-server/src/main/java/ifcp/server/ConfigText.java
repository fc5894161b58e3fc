package ifcp.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import ifcp.core.Text;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Turns the bytes of a configuration file into text that a YAML parser reads as its author meant it. */
final class ConfigText {
    static final int MAX_SIZE = 1 << 20;

    /** A bare {@code [2001:db8::1]:3420}, which YAML would take for a list. What is quoted or a comment is skipped. */
    private static final Pattern BARE_IPV6 = Pattern.compile(
            "\"[^\"\\n]*\"|(?<!\\w)'[^'\\n]*'|(?<!\\S)#.*|(?<=[\\s\\[,])\\[(?<address>[\\p{XDigit}:.]+)](?::\\d+)?(?=[\\s\\],}]|$)");

    /** Its message begins with the line. */
    static final class Unreadable extends Exception {
        private static final long serialVersionUID = 1;

        Unreadable(CharSequence before, String cause) {
            super(1 + before.chars().filter(character -> character == '\n').count() + ": " + cause);
        }
    }

    private ConfigText() {}

    static String of(byte[] bytes) throws IOException, Unreadable {
        if (bytes.length > MAX_SIZE) throw new IOException("larger than 1 MiB");
        Charset charset = charsetOf(bytes);
        CharBuffer decoded = CharBuffer.allocate(bytes.length);
        if (charset.newDecoder().decode(ByteBuffer.wrap(bytes), decoded, true).isError())
            throw new Unreadable(decoded.flip(), "not valid " + charset + ". Save the file as UTF-8");
        // No-break spaces come with text that is copied from web pages.
        String text = decoded.flip()
                .toString()
                .replaceFirst("^\\x{FEFF}", "")
                .replaceAll("\\r\\n?", "\n")
                .replace((char) 0xA0, ' ');
        Matcher control = Pattern.compile("[\\p{Cc}&&[^\\n\\t]]").matcher(text);
        if (control.find())
            throw new Unreadable(
                    text.substring(0, control.start()),
                    "holds the control character " + Text.printable(control.group()));
        return BARE_IPV6.matcher(text).replaceAll(found -> {
            String address = found.group("address");
            return address != null && NetUtil.isValidIpV6Address(address) ? "\"$0\"" : "$0";
        });
    }

    /** As YAML has it: by the byte-order mark, or by the zeros around a first character in ASCII. */
    private static Charset charsetOf(byte[] bytes) {
        if (bytes.length < 4) return UTF_8;
        int start = ByteBuffer.wrap(bytes).getInt();
        if (start >>> 16 == 0) return StandardCharsets.UTF_32BE;
        if ((start & 0xFFFFFF) == 0 || start == 0xFFFE0000) return StandardCharsets.UTF_32LE;
        if (bytes[0] == 0 || start >>> 16 == 0xFEFF) return StandardCharsets.UTF_16BE;
        return bytes[1] == 0 || start >>> 16 == 0xFFFE ? StandardCharsets.UTF_16LE : UTF_8;
    }
}
