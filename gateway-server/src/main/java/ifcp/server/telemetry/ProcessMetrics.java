package ifcp.server.telemetry;

import ifcp.core.Buffers;
import ifcp.server.process.Version;
import java.lang.management.ManagementFactory;

/** The metrics of the process, whichever server it runs. */
public final class ProcessMetrics {
    private ProcessMetrics() {}

    public static void write(MetricsPage page, boolean healthy) {
        Runtime runtime = Runtime.getRuntime();
        page.gauge("build_info", "The program's version.", 1, "version", Version.number());
        page.flag("healthy", "Whether /health answers 200.", healthy);
        page.gauge(
                "start_time_seconds",
                "When the process started, in Unix time.",
                ManagementFactory.getRuntimeMXBean().getStartTime() / 1e3);
        page.gauge("heap_bytes", "Java heap in use.", (double) (runtime.totalMemory() - runtime.freeMemory()));
        page.gauge("buffer_bytes", "Direct memory taken for frames.", (double) Buffers.bytesTaken());
        ProcessHandle.current()
                .info()
                .totalCpuDuration()
                .ifPresent(used -> page.counter("cpu_seconds", "Processor time used.", used.toMillis() / 1e3));
    }
}
