package ifcp.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import ifcp.core.Text;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.DefaultHttpContent;
import io.netty.handler.codec.http.DefaultHttpResponse;
import io.netty.handler.codec.http.DefaultLastHttpContent;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The one request and response of an HTTP connection. Only a request with the admin token has its body kept. */
final class AdminExchange extends SimpleChannelInboundHandler<HttpObject> {
    private static final Logger LOG = LoggerFactory.getLogger(AdminExchange.class);

    /** For the request to arrive, and for the client to take each part of the response. */
    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    private final ApiRouter router;
    private final AdminTokens tokens;
    private final Runnable finished;
    private final Alarm timeout;
    private @Nullable ByteArrayOutputStream body = new ByteArrayOutputStream();
    private String method = "";
    private String uri = "";
    private AdminTokens.Role role = AdminTokens.Role.NONE;
    private boolean answering;

    /** The task runs once, on any thread, when nothing is left of the exchange. */
    AdminExchange(Loop loop, ApiRouter router, AdminTokens tokens, Runnable finished) {
        this.router = router;
        this.tokens = tokens;
        this.finished = finished;
        timeout = new Alarm(loop);
    }

    @Override
    public void handlerAdded(ChannelHandlerContext context) {
        timeout.set(TIMEOUT, context::close);
        context.channel().closeFuture().addListener(_ -> {
            timeout.cancel();
            if (!answering) finished.run();
            answering = true;
        });
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, HttpObject message) {
        if (answering) return;
        if (message instanceof HttpRequest request) {
            method = request.method().name();
            uri = request.uri();
            role = tokens.roleOf(request.headers().get(HttpHeaderNames.AUTHORIZATION));
            if (HttpUtil.is100ContinueExpected(request)) {
                context.writeAndFlush(new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.CONTINUE));
            }
        }
        if (message instanceof HttpContent part && role == AdminTokens.Role.ADMIN && body != null) {
            if (body.size() + part.content().readableBytes() > ApiRouter.MAX_BODY) body = null;
            else body.writeBytes(ByteBufUtil.getBytes(part.content()));
        }
        // Answering before the body has ended would reset the connection under the client.
        boolean malformed = message.decoderResult().isFailure();
        if (!malformed && !(message instanceof LastHttpContent)) return;
        answering = true;
        timeout.cancel();
        Channel channel = context.channel();
        String client = channel.remoteAddress() instanceof InetSocketAddress address ? Text.of(address) : "unknown";
        ApiRouter.Incoming request = new ApiRouter.Incoming(method, uri, role, client, body);
        Thread.ofVirtual().name("http").start(() -> {
            try {
                respond(channel, malformed ? ApiError.badRequest("not HTTP").toReply() : router.answer(request));
            } catch (InterruptedException _) {
                Thread.currentThread().interrupt();
            } finally {
                channel.close();
                finished.run();
            }
        });
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
        if (!(failure instanceof IOException)) LOG.error("An HTTP request failed", failure);
        context.close();
    }

    private static void respond(Channel channel, Reply reply) throws InterruptedException {
        HttpResponse head = new DefaultHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.valueOf(reply.status()));
        head.headers()
                .set(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE)
                .set(HttpHeaderNames.CACHE_CONTROL, HttpHeaderValues.NO_STORE)
                .set("X-Content-Type-Options", "nosniff");
        reply.headers().forEach(head.headers()::set);
        switch (reply) {
            case Reply.Whole whole -> {
                byte[] content = whole.body().getBytes(UTF_8);
                HttpUtil.setContentLength(head, content.length);
                channel.write(head);
                send(channel, new DefaultLastHttpContent(Unpooled.wrappedBuffer(content)));
            }
            case Reply.Streamed streamed -> {
                HttpUtil.setTransferEncodingChunked(head, true);
                try (Reply.Producer producer = streamed.producer()) {
                    stream(channel, head, producer);
                }
            }
        }
    }

    private static void stream(Channel channel, HttpResponse head, Reply.Producer producer)
            throws InterruptedException {
        channel.write(head);
        for (byte[] part = producer.next(); part != null; part = producer.next()) {
            if (!send(channel, new DefaultHttpContent(Unpooled.wrappedBuffer(part)))) return;
        }
        send(channel, LastHttpContent.EMPTY_LAST_CONTENT);
    }

    private static boolean send(Channel channel, HttpContent part) throws InterruptedException {
        ChannelFuture written = channel.writeAndFlush(part);
        return written.await(TIMEOUT.toMillis()) && written.isSuccess();
    }
}
