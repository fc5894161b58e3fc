package ifcp.core;

import java.util.HexFormat;

import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.Objects;
import java.util.regex.Pattern;

/**
 * Formats text for logs and messages, so that input from users and devices cannot forge lines or control a terminal.
 */
public final class Text {
    private static final Pattern UNPRINTABLE = Pattern.compile("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]");

    private Text() {}

    /** Safe within one line of a log or terminal: control characters become escapes. */
    public static String printable(String text) {
        return UNPRINTABLE
                .matcher(text)
                .replaceAll(found -> "\\\\u%04x".formatted(found.group().codePointAt(0)));
    }

    /** A failure's cause in a few words. The class name appears only if the failure has no message. */
    public static String cause(Throwable failure) {
        return switch (failure) {
            case NoSuchFileException _ -> "no such file or directory";
            case AccessDeniedException _ -> "permission denied";
            case FileAlreadyExistsException _ -> "a file of that name is in the way";
            case FileSystemException other when other.getReason() != null -> other.getReason();
            case UnknownHostException _ -> "the host name does not resolve";
            default ->
                printable(Objects.requireNonNullElse(
                        failure.getMessage(), failure.getClass().getSimpleName()));
        };
    }

    /** {@code host:port}, with brackets around an IPv6 address. */
    public static String of(InetSocketAddress address) {
        return NetUtil.toSocketAddressString(address);
    }

    public static String of(InetAddress address) {
        return NetUtil.toAddressString(address);
    }

public static String ofMac(long mac) {
    return HexFormat.ofDelimiter(":").formatHex(new Wwn(mac).toBytes(), 2, 8);
}
}
