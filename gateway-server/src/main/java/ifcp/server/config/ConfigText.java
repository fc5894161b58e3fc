package ifcp.server.config;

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

    /** {@code [2001:db8::1]} or {@code ::1}, whose brackets or colons YAML would take for its own. */
    private static final Pattern IPV6 = Pattern.compile("\\[[\\p{XDigit}:.]+]|(?<![\\w:])::[\\p{XDigit}:.]*");

    /**
     * These characters replace the brackets and colons while the text is parsed. Unicode reserves them for such use.
     */
    private static final char FIRST_STAND_IN = 0xFDD0;

    private static final String HIDDEN = "[]:";

    /** Its message begins with the line. */
    static final class Unreadable extends Exception {
        private static final long serialVersionUID = 1;

        Unreadable(CharSequence before, String cause) {
            super(1 + before.chars().filter(character -> character == '\n').count() + ": " + cause);
        }
    }

    private ConfigText() {}

    static String of(byte[] bytes) throws IOException, Unreadable {
        if (bytes.length > MAX_SIZE)
            throw new IOException("larger than 1 MiB, so it is no configuration. Name the gateway's YAML or JSON file");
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
        Matcher control =
                Pattern.compile("[\\p{Cc}\\x{FDD0}-\\x{FDEF}&&[^\\n\\t]]").matcher(text);
        if (control.find())
            throw new Unreadable(
                    text.substring(0, control.start()),
                    "holds the control character " + Text.printable(control.group()));
        return IPV6.matcher(text)
                .replaceAll(found -> NetUtil.isValidIpV6Address(found.group()) ? hide(found.group()) : "$0");
    }

    /** A key or value as it was written. */
    static String restore(String parsed) {
        String text = parsed;
        for (int i = 0; i < HIDDEN.length(); i++) text = text.replace((char) (FIRST_STAND_IN + i), HIDDEN.charAt(i));
        return text;
    }

    private static String hide(String address) {
        String text = address;
        for (int i = 0; i < HIDDEN.length(); i++) text = text.replace(HIDDEN.charAt(i), (char) (FIRST_STAND_IN + i));
        return text;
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
