package ifcp.server.text;

import java.time.Duration;
import java.util.List;
import java.util.Locale;

/** Writes amounts for people to read. */
public final class Units {
    private static final List<String> SIZES = List.of("KiB", "MiB", "GiB", "TiB", "PiB", "EiB");

    private Units() {}

    public static String size(long bytes) {
        if (bytes < 1024) return bytes + " bytes";
        int power = (63 - Long.numberOfLeadingZeros(bytes)) / 10;
        return String.format(Locale.ROOT, "%.1f %s", bytes / Math.pow(1024, power), SIZES.get(power - 1));
    }

    public static String time(Duration time) {
        long seconds = time.abs().toSeconds();
        if (seconds < 1) return String.format(Locale.ROOT, "%.2f ms", time.toNanos() / 1e6);
        if (seconds < 120) return String.format(Locale.ROOT, "%.1f s", time.toMillis() / 1e3);
        if (seconds < 7200) return time.toMinutes() + " min";
        return seconds < 172_800 ? time.toHours() + " h" : time.toDays() + " days";
    }
}
