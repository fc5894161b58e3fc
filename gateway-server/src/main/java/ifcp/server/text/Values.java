package ifcp.server.text;

import ifcp.core.FcTimeouts;
import ifcp.core.Text;
import ifcp.core.io.NettyNetwork;
import ifcp.isns.FabricTime;
import io.netty.util.NetUtil;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Reads the values of settings and options. Each method throws IllegalArgumentException with what it expected. */
public final class Values {
    public static final int IFCP_PORT = 3420;
    public static final int ISNS_PORT = 3205;
    public static final int CLUSTER_PORT = 3206;
    public static final int FCIP_PORT = 3225;
    public static final int NTP_PORT = 123;
    public static final int ADMIN_PORT = 8420;
    public static final int ISNS_ADMIN_PORT = 8419;

    private static final Pattern HOST_AND_PORT = Pattern.compile("(?:\\[([^]]+)]|([^:\\[\\]]+))(?::(\\d{1,5}))?");
    private static final Pattern HOST_NAME = Pattern.compile("(?![\\d.]+$)[\\w.-]{1,253}");
    private static final Pattern QUANTITY = Pattern.compile("(\\d{1,15}(?:\\.\\d{1,6})?) *([a-zA-Z]*)");
    private static final Map<String, Long> MILLIS = Map.of(
            "ms",
            1L,
            "msec",
            1L,
            "s",
            1000L,
            "sec",
            1000L,
            "second",
            1000L,
            "seconds",
            1000L,
            "m",
            60_000L,
            "min",
            60_000L,
            "minutes",
            60_000L,
            "h",
            3_600_000L);
    private static final Map<String, Long> BYTES =
            Map.of("", 1L, "b", 1L, "kib", 1L << 10, "mib", 1L << 20, "gib", 1L << 30, "tib", 1L << 40);

    private static final Map<String, Long> BITS =
            Map.of("bit", 1L, "kbit", 1000L, "mbit", 1_000_000L, "gbit", 1_000_000_000L);

    private Values() {}

    /** A host name stays unresolved, to be looked up whenever it is used. */
    public static InetSocketAddress address(String text, int defaultPort) {
        Matcher parts = HOST_AND_PORT.matcher(
                NetUtil.isValidIpV6Address(text) && !text.startsWith("[") ? "[" + text + "]" : text);
        String expected = "expected an address or host name, with or without a port, like 192.0.2.1:" + defaultPort;
        if (!parts.matches()) throw new IllegalArgumentException(expected);
        int port = parts.group(3) == null ? defaultPort : Integer.parseInt(parts.group(3));
        if (port < 1 || port > 0xFFFF) throw new IllegalArgumentException("expected a port from 1 to 65535");
        String host = parts.group(1) != null ? parts.group(1) : parts.group(2);
        InetAddress literal = NetUtil.createInetAddressFromIpAddressString(host);
        if (literal != null) return new InetSocketAddress(literal, port);
        if (!HOST_NAME.matcher(host).matches()) throw new IllegalArgumentException(expected);
        return InetSocketAddress.createUnresolved(host, port);
    }

    /** For what must be known at start. */
    public static InetSocketAddress resolvedAddress(String text, int defaultPort) {
        try {
            InetSocketAddress address = NettyNetwork.resolve(address(text, defaultPort));
            return new InetSocketAddress(
                    InetAddress.getByAddress(address.getAddress().getAddress()), address.getPort());
        } catch (UnknownHostException unknown) {
            throw new IllegalArgumentException(
                    Text.cause(unknown) + ". Correct it, or give an address. `getent ahosts "
                            + address(text, defaultPort).getHostString() + "` tries the name",
                    unknown);
        }
    }

    public static InetAddress ipAddress(String text) {
        InetAddress address = NetUtil.createInetAddressFromIpAddressString(text);
        if (address == null) throw new IllegalArgumentException("expected an IP address without a port");
        return address;
    }

    public static String interfaceName(String text) {
        if (!text.matches("[\\p{Graph}&&[^/:]]{1,15}"))
            throw new IllegalArgumentException("expected the name of a network interface");
        return text;
    }

    public static InetSocketAddress portal(String text) {
        return resolvedAddress(text, IFCP_PORT);
    }

    public static Duration duration(String text, Duration least, Duration most) {
        Duration duration =
                text.equals("0") ? Duration.ZERO : Duration.ofMillis(quantity(text, MILLIS, "a time like 5s or 500ms"));
        if (duration.compareTo(least) < 0 || duration.compareTo(most) > 0) {
            throw new IllegalArgumentException("expected a time from " + format(least) + " to " + format(most));
        }
        return duration;
    }

    public static String format(Duration duration) {
        return duration.toMillisPart() == 0 ? duration.toSeconds() + "s" : duration.toMillis() + "ms";
    }

    public static Duration ipTov(String text) {
        return duration(text, FabricTime.MIN_IP_TOV, FcTimeouts.R_A_TOV);
    }

    /** Reads the value of a command's option. */
    public static <T> T option(String name, String text, Function<String, T> parser) throws ConfigException {
        try {
            return parser.apply(text);
        } catch (IllegalArgumentException wrong) {
            throw new ConfigException(name + ": " + wrong.getMessage() + " (found \"" + Text.printable(text) + "\")");
        }
    }

    public static Path path(String text, Path relativeTo) {
        if (text.startsWith("~")) throw new IllegalArgumentException("only a shell knows ~. Write the whole path");
        return relativeTo.resolve(text).normalize();
    }

    public static long size(String text) {
        return quantity(text, BYTES, "a size like 512MiB or 10GiB");
    }

    /** In bits per second. MB/s is refused, because many people who write it mean bits. */
    public static long bitRate(String text) {
        long rate = quantity(
                text.replaceFirst("bps$", "bit").replaceFirst("/s$", ""), BITS, "a rate like 100Mbit/s, or none");
        if (rate < 1_000_000 || rate > 1_000_000_000_000L)
            throw new IllegalArgumentException("expected a rate from 1Mbit/s to 1000Gbit/s");
        return rate;
    }

    public static int number(String text, int least, int most) {
        if (!text.matches("\\d{1,9}") || Integer.parseInt(text) < least || Integer.parseInt(text) > most) {
            throw new IllegalArgumentException("expected a number from " + least + " to " + most);
        }
        return Integer.parseInt(text);
    }

    public static boolean flag(String text) {
        return switch (text.toLowerCase(Locale.ROOT)) {
            case "true", "yes", "on" -> true;
            case "false", "no", "off" -> false;
            default -> throw new IllegalArgumentException("expected true or false");
        };
    }

    public static <E extends Enum<E>> E choice(String text, Class<E> choices) {
        List<E> all = List.of(choices.getEnumConstants());
        return all.stream()
                .filter(choice -> choice.name().equalsIgnoreCase(text))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException(
                        "expected " + all.stream().map(Values::format).collect(Collectors.joining(" or "))));
    }

    public static String format(Enum<?> choice) {
        return choice.name().toLowerCase(Locale.ROOT);
    }

    private static long quantity(String text, Map<String, Long> units, String example) {
        Matcher parts = QUANTITY.matcher(text);
        Long unit = parts.matches() ? units.get(parts.group(2).toLowerCase(Locale.ROOT)) : null;
        if (unit == null) throw new IllegalArgumentException("expected " + example);
        return Math.round(Double.parseDouble(parts.group(1)) * unit);
    }
}
