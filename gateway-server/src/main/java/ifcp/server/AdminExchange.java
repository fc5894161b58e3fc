package ifcp.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.DefaultFullHttpResponse;
import io.netty.handler.codec.http.FullHttpResponse;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaderValues;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpResponseStatus;
import io.netty.handler.codec.http.HttpUtil;
import io.netty.handler.codec.http.HttpVersion;
import io.netty.handler.codec.http.LastHttpContent;
import io.netty.handler.codec.http.QueryStringDecoder;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The one request and response of an HTTP connection. Only a request with the token has its body kept. */
final class AdminExchange extends SimpleChannelInboundHandler<HttpObject> {
    static final String OPEN_PATH = "/health";

    private static final Logger LOG = LoggerFactory.getLogger(AdminExchange.class);
    private static final int MAX_BODY = 16 << 20;

    private final List<ApiRoute> routes;
    private final AdminToken token;
    private final ByteArrayOutputStream body = new ByteArrayOutputStream();
    private String method = "";
    private String path = "";
    private boolean authorized;
    private boolean tooLong;
    private boolean answered;

    AdminExchange(List<ApiRoute> routes, AdminToken token) {
        this.routes = routes;
        this.token = token;
    }

    @Override
    protected void channelRead0(ChannelHandlerContext context, HttpObject message) {
        if (answered) return;
        if (message instanceof HttpRequest request) {
            method = request.method().name();
            path = new QueryStringDecoder(request.uri()).rawPath();
            authorized = token.admits(request.headers().get(HttpHeaderNames.AUTHORIZATION));
            if (HttpUtil.is100ContinueExpected(request)) {
                context.writeAndFlush(new DefaultFullHttpResponse(HttpVersion.HTTP_1_1, HttpResponseStatus.CONTINUE));
            }
        }
        if (message instanceof HttpContent part && authorized) {
            tooLong |= body.size() + part.content().readableBytes() > MAX_BODY;
            if (!tooLong) body.writeBytes(ByteBufUtil.getBytes(part.content()));
        }
        // Answering before the body has ended would reset the connection under the client.
        boolean malformed = message.decoderResult().isFailure();
        if (!malformed && !(message instanceof LastHttpContent)) return;
        answered = true;
        context.writeAndFlush(malformed ? problem(ApiError.badRequest("not HTTP")) : answer())
                .addListener(ChannelFutureListener.CLOSE);
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
        if (!(failure instanceof IOException)) LOG.error("An HTTP request failed", failure);
        context.close();
    }

    private FullHttpResponse answer() {
        try {
            if (!authorized && !path.equals(OPEN_PATH))
                throw new ApiError(401, "send Authorization: Bearer with the content of admin.token");
            if (tooLong) throw new ApiError(413, "a body has at most 16 MiB");
            if (onPath().isEmpty()) throw new ApiError(404, "there is no such route");
            ApiRoute route = onPath().stream()
                    .filter(candidate -> candidate.method().equals(method.equals("HEAD") ? "GET" : method))
                    .findFirst()
                    .orElseThrow(() -> new ApiError(405, "the route does not take this method"));
            JsonNode content =
                    body.size() == 0 ? JsonNodeFactory.instance.missingNode() : Json.parse(body.toByteArray());
            ApiRoute.Reply reply =
                    route.handler().handle(decode(route.match(path).orElseThrow()), content);
            return response(reply.status(), "application/json", reply.body());
        } catch (ApiError refused) {
            return problem(refused);
        }
    }

    private List<ApiRoute> onPath() {
        return routes.stream().filter(route -> route.match(path).isPresent()).toList();
    }

    private static String decode(String segment) throws ApiError {
        try {
            // Netty reads the request line as Latin-1, and some clients send UTF-8 in it unescaped.
            String typed = new String(segment.getBytes(StandardCharsets.ISO_8859_1), UTF_8);
            return QueryStringDecoder.decodeComponent(typed.replace("+", "%2B"));
        } catch (IllegalArgumentException _) {
            throw ApiError.badRequest("the path has a broken % escape");
        }
    }

    /** By RFC 9457. */
    private FullHttpResponse problem(ApiError error) {
        ObjectNode problem = Json.object()
                .put("title", HttpResponseStatus.valueOf(error.status()).reasonPhrase())
                .put("status", error.status())
                .put("detail", error.getMessage());
        FullHttpResponse response = response(error.status(), "application/problem+json", problem);
        if (error.status() == 401) response.headers().set(HttpHeaderNames.WWW_AUTHENTICATE, "Bearer");
        if (error.status() == 405)
            response.headers()
                    .set(
                            HttpHeaderNames.ALLOW,
                            onPath().stream().map(ApiRoute::method).collect(Collectors.joining(", ")));
        return response;
    }

    private static FullHttpResponse response(int status, String type, JsonNode json) {
        byte[] content = json.isMissingNode() ? new byte[0] : (json + "\n").getBytes(UTF_8);
        FullHttpResponse response = new DefaultFullHttpResponse(
                HttpVersion.HTTP_1_1, HttpResponseStatus.valueOf(status), Unpooled.wrappedBuffer(content));
        response.headers()
                .set(HttpHeaderNames.CONTENT_TYPE, type)
                .set(HttpHeaderNames.CONNECTION, HttpHeaderValues.CLOSE)
                .setInt(HttpHeaderNames.CONTENT_LENGTH, content.length);
        return response;
    }
}
