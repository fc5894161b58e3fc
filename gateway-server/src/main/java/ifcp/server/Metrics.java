package ifcp.server;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** The {@code /metrics} route. Nothing is kept for it: each scrape reads the counters where they are. */
final class Metrics {
    static final String PATH = "/metrics";

    @FunctionalInterface
    interface Source {
        void write(MetricsPage page) throws ApiError;
    }

    private final List<Source> sources = new CopyOnWriteArrayList<>();

    void add(Source source) {
        sources.add(source);
    }

    Reply scrape() throws ApiError {
        MetricsPage page = new MetricsPage();
        for (Source source : sources) source.write(page);
        return page.toReply();
    }
}
