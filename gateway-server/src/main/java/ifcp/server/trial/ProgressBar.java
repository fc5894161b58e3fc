package ifcp.server.trial;

import ifcp.server.text.Units;
import java.io.PrintStream;
import java.util.Locale;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;

/** One line that fills as a transfer goes on, drawn only on a terminal, and then gives way to the throughput. */
final class ProgressBar implements LongConsumer {
    private static final int WIDTH = 40;

    private final PrintStream out;
    private final boolean terminal;
    private final long total;
    private final LongSupplier nanoClock;
    private final long startNanos;
    private int shownPercent = -1;

    ProgressBar(PrintStream out, boolean terminal, long total, LongSupplier nanoClock) {
        this.out = out;
        this.terminal = terminal;
        this.total = total;
        this.nanoClock = nanoClock;
        startNanos = nanoClock.getAsLong();
    }

    @Override
    public void accept(long done) {
        int percent = (int) (100 * done / total);
        if (!terminal || percent == shownPercent) return;
        shownPercent = percent;
        int filled = WIDTH * percent / 100;
        out.print("\r   [" + "#".repeat(filled) + ".".repeat(WIDTH - filled) + "] " + percent + "%");
        out.flush();
    }

    void finish() {
        double seconds = Math.max(1, nanoClock.getAsLong() - startNanos) / 1e9;
        out.printf(
                Locale.ROOT,
                "%s   %s in %.2f s: %.1f MB/s%n",
                terminal ? "\r\033[K" : "",
                Units.size(total),
                seconds,
                total / seconds / 1e6);
    }
}
