package ifcp.server.telemetry;

import ifcp.server.http.ApiError;
import ifcp.server.http.Reply;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** The {@code /metrics} route. Nothing is kept for it: each scrape reads the counters where they are. */
public final class Metrics {

    @FunctionalInterface
    public interface Source {
        void write(MetricsPage page) throws ApiError;
    }

    private final List<Source> sources = new CopyOnWriteArrayList<>();

    public void add(Source source) {
        sources.add(source);
    }

    public Reply scrape() throws ApiError {
        MetricsPage page = new MetricsPage();
        for (Source source : sources) source.write(page);
        return page.toReply();
    }
}
