package ifcp.server;

import ifcp.core.io.NettyLoop;
import ifcp.core.io.NettyNetwork;
import ifcp.core.io.Network;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.HttpServerCodec;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Supplier;

/** The HTTP API of a gateway or an iSNS server. Routes run on its loop. */
final class AdminServer {
    private static final int MAX_CONNECTIONS = 256;
    private static final Duration REQUEST_TIMEOUT = Duration.ofSeconds(30);

    private final NettyLoop loop;
    private final AdminToken token;
    private final List<ApiRoute> routes = new CopyOnWriteArrayList<>();
    private final Network.Acceptor acceptor;
    private volatile Supplier<List<String>> problems = () -> List.of("it is starting");
    private int connections;

    AdminServer(NettyLoop loop, InetSocketAddress address, AdminToken token) throws IOException {
        this.loop = loop;
        this.token = token;
        routes.add(new ApiRoute("GET", AdminExchange.OPEN_PATH, (_, _) -> health()));
        acceptor = NettyNetwork.serve(loop, address, this::accept);
    }

    void add(List<ApiRoute> more) {
        routes.addAll(more);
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
        if (connections >= MAX_CONNECTIONS) {
            channel.close();
            return;
        }
        connections++;
        Runnable cancelTimeout = loop.schedule(REQUEST_TIMEOUT, channel::close);
        channel.closeFuture().addListener(_ -> {
            connections--;
            cancelTimeout.run();
        });
        channel.pipeline().addLast(new HttpServerCodec(), new AdminExchange(routes, token));
    }

    private ApiRoute.Reply health() {
        List<String> reasons = problems.get();
        return new ApiRoute.Reply(
                reasons.isEmpty() ? 200 : 503,
                Json.object().put("healthy", reasons.isEmpty()).set("reasons", Json.texts(reasons)));
    }
}
