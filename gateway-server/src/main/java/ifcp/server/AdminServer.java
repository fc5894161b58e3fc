package ifcp.server;

import ifcp.core.io.ConnectionGate;
import ifcp.core.io.NettyLoop;
import ifcp.core.io.NettyNetwork;
import ifcp.core.io.Network;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The HTTP API of a gateway or an iSNS server, with the routes that both have. */
final class AdminServer {
    private static final ConnectionGate.Limits LIMITS = new ConnectionGate.Limits("connections to the API", 256, 128);

    private final NettyLoop loop;
    private final AdminTokens tokens;
    private final AuditLog audit;
    private final ApiRouter router;
    private final Metrics metrics = new Metrics();
    private final ConnectionGate gate = new ConnectionGate(LIMITS);
    private final RunningSecurity security;
    private final Network.Acceptor acceptor;
    private volatile Supplier<List<String>> problems = () -> List.of("it is starting");

    /** The tokens and the audit log lie in the data directory. */
    AdminServer(NettyLoop loop, InetSocketAddress address, Path dataDir, RunningSecurity security) throws IOException {
        this.security = security;
        SecurityReport report = new SecurityReport(security);
        this.loop = loop;
        tokens = new AdminTokens(dataDir);
        audit = new AuditLog(dataDir, InstantSource.system());
        router = new ApiRouter(audit);
        router.add(List.of(
                new ApiRoute("GET", "/health", _ -> health()),
                report.route(),
                new ApiRoute("GET", Metrics.PATH, _ -> metrics.scrape()),
                new ApiRoute("GET", ApiRoute.API + "/openapi.json", _ -> Reply.ok(Bundled.openApi()))));
        metrics.add(page -> ProcessMetrics.write(page, problems().isEmpty()));
        metrics.add(report);
        acceptor = NettyNetwork.serve(loop, address, this::accept);
        security.onApiListening(acceptor.address());
        security.watchExpiry(loop);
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

    /** What keeps the server from serving; empty when it is healthy. */
    List<String> problems() {
        return Stream.concat(security.problems().stream(), problems.get().stream())
                .toList();
    }

    RunningSecurity security() {
        return security;
    }

    InetSocketAddress address() {
        return acceptor.address();
    }

    void stop() {
        acceptor.close();
    }

    private void accept(Channel channel) {
        Promise<Boolean> finished = channel.eventLoop().newPromise();
        if (!gate.admit(channel, finished, security.refusals())) return;
        security.https().ifPresent(tls -> channel.pipeline().addLast(tls.optionalHttps()));
        channel.pipeline()
                .addLast(
                        new HttpServerCodec(),
                        new AdminExchange(loop, router, tokens, security, () -> finished.setSuccess(true)));
    }

    private Reply health() {
        List<String> reasons = problems();
        return Reply.json(
                reasons.isEmpty() ? 200 : 503,
                Json.object().put("healthy", reasons.isEmpty()).set("reasons", Json.texts(reasons)));
    }
}
