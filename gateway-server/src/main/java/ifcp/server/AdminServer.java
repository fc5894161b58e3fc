package ifcp.server;

import ifcp.core.io.NettyLoop;
import ifcp.core.io.NettyNetwork;
import ifcp.core.io.Network;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.HttpServerCodec;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;

/** The HTTP API of a gateway or an iSNS server, with the routes that both have. */
final class AdminServer {
    private static final int MAX_CONNECTIONS = 256;

    private final NettyLoop loop;
    private final AdminTokens tokens;
    private final AuditLog audit;
    private final ApiRouter router;
    private final Metrics metrics = new Metrics();
    private final Semaphore room = new Semaphore(MAX_CONNECTIONS);
    private final Network.Acceptor acceptor;
    private volatile Supplier<List<String>> problems = () -> List.of("it is starting");

    /** The tokens and the audit log lie in the data directory. */
    AdminServer(NettyLoop loop, InetSocketAddress address, Path dataDir) throws IOException {
        this.loop = loop;
        tokens = new AdminTokens(dataDir);
        audit = new AuditLog(dataDir, InstantSource.system());
        router = new ApiRouter(audit);
        router.add(List.of(
                new ApiRoute("GET", "/health", _ -> health()),
                new ApiRoute("GET", Metrics.PATH, _ -> metrics.scrape()),
                new ApiRoute("GET", ApiRoute.API + "/openapi.json", _ -> Reply.ok(Bundled.openApi()))));
        metrics.add(page -> ProcessMetrics.write(page, problems.get().isEmpty()));
        acceptor = NettyNetwork.serve(loop, address, this::accept);
    }

    ApiRouter router() {
        return router;
    }

    Metrics metrics() {
        return metrics;
    }

    AdminTokens tokens() {
        return tokens;
    }

    AuditLog audit() {
        return audit;
    }

    void reportHealth(Supplier<List<String>> problems) {
        this.problems = problems;
    }

    InetSocketAddress address() {
        return acceptor.address();
    }

    void stop() {
        acceptor.close();
    }

    private void accept(Channel channel) {
        if (room.tryAcquire())
            channel.pipeline().addLast(new HttpServerCodec(), new AdminExchange(loop, router, tokens, room::release));
        else channel.close();
    }

    private Reply health() {
        List<String> reasons = problems.get();
        return Reply.json(
                reasons.isEmpty() ? 200 : 503,
                Json.object().put("healthy", reasons.isEmpty()).set("reasons", Json.texts(reasons)));
    }
}
