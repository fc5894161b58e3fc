package ifcp.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import ifcp.core.io.NettyLoop;
import ifcp.core.io.NettyNetwork;
import ifcp.core.io.Network;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.function.Supplier;

/** The HTTP API of a gateway or an iSNS server. It answers one request on each connection. */
final class AdminServer {
    private static final int MAX_CONNECTIONS = 256;
    private static final Duration REQUEST_TIMEOUT = Duration.ofSeconds(10);

    private final NettyLoop loop;
    private final Network.Acceptor acceptor;
    private volatile Supplier<List<String>> problems = () -> List.of("it is starting");
    private int connections;

    AdminServer(NettyLoop loop, InetSocketAddress address) throws IOException {
        this.loop = loop;
        acceptor = NettyNetwork.serve(loop, address, this::accept);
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

    private void accept(SocketChannel channel) {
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
        channel.pipeline().addLast(new HttpServerCodec(), new SimpleChannelInboundHandler<Object>() {
            @Override
            protected void channelRead0(ChannelHandlerContext context, Object message) {
                if (message instanceof HttpRequest request) {
                    context.writeAndFlush(answer(request)).addListener(ChannelFutureListener.CLOSE);
                }
            }

            @Override
            public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
                context.close();
            }
        });
    }

    private FullHttpResponse answer(HttpRequest request) {
        if (request.decoderResult().isFailure()) return error(HttpResponseStatus.BAD_REQUEST);
        if (!new QueryStringDecoder(request.uri()).rawPath().equals("/health"))
            return error(HttpResponseStatus.NOT_FOUND);
        if (!request.method().equals(HttpMethod.GET) && !request.method().equals(HttpMethod.HEAD)) {
            FullHttpResponse refusal = error(HttpResponseStatus.METHOD_NOT_ALLOWED);
            refusal.headers().set(HttpHeaderNames.ALLOW, "GET, HEAD");
            return refusal;
        }
        List<String> reasons = problems.get();
        ObjectNode body = JsonNodeFactory.instance.objectNode().put("healthy", reasons.isEmpty());
        reasons.forEach(body.putArray("reasons")::add);
        return response(
                reasons.isEmpty() ? HttpResponseStatus.OK : HttpResponseStatus.SERVICE_UNAVAILABLE,
                "application/json",
                body);
    }

    private static FullHttpResponse error(HttpResponseStatus status) {
        ObjectNode body = JsonNodeFactory.instance
                .objectNode()
                .put("title", status.reasonPhrase())
                .put("status", status.code());
        return response(status, "application/problem+json", body);
    }

    private static FullHttpResponse response(HttpResponseStatus status, String type, ObjectNode body) {
        byte[] content = (body + "\n").getBytes(UTF_8);
        FullHttpResponse response =
                new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, status, Unpooled.wrappedBuffer(content));
        response.headers()
                .set(HttpHeaderNames.CONTENT_TYPE, type)
                .set(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE)
                .setInt(HttpHeaderNames.CONTENT_LENGTH, content.length);
        return response;
    }
}
