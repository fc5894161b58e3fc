package ifcp.server.http;

import ifcp.core.io.ConnectionGate;
import ifcp.core.io.NettyLoop;
import ifcp.core.io.NettyNetwork;
import ifcp.core.io.Network;
import ifcp.core.io.Refusals;
import ifcp.security.Tls;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Optional;

/** Accepts HTTP and HTTPS connections, up to a limit, and gives each to an {@link HttpExchange}. */
public final class HttpServer {
    private static final ConnectionGate.Limits LIMITS = new ConnectionGate.Limits("connections to the API", 256, 128);

    /**
     * How the server is protected.
     *
     * @param https if present, other machines must use HTTPS
     * @param refusals where clients that are turned away are counted
     */
    public record Guard(Optional<Tls> https, Refusals refusals) {}

    private final NettyLoop loop;
    private final ApiRouter router;
    private final AdminTokens tokens;
    private final Guard guard;
    private final ConnectionGate gate = new ConnectionGate(LIMITS);
    private final Network.Acceptor acceptor;

    public HttpServer(NettyLoop loop, InetSocketAddress address, ApiRouter router, AdminTokens tokens, Guard guard)
            throws IOException {
        this.loop = loop;
        this.router = router;
        this.tokens = tokens;
        this.guard = guard;
        acceptor = NettyNetwork.serve(loop, address, this::accept);
    }

    public InetSocketAddress address() {
        return acceptor.address();
    }

    public void stop() {
        acceptor.close();
    }

    private void accept(Channel channel) {
        Promise<Boolean> finished = channel.eventLoop().newPromise();
        if (!gate.admit(channel, finished, guard.refusals())) return;
        guard.https().ifPresent(tls -> channel.pipeline().addLast(tls.optionalHttps()));
        channel.pipeline()
                .addLast(
                        new HttpServerCodec(),
                        new HttpExchange(loop, router, tokens, guard, () -> finished.setSuccess(true)));
    }
}
