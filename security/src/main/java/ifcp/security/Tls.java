package ifcp.security;

import ifcp.core.Buffers;
import ifcp.core.Text;
import ifcp.core.io.NettyNetwork;
import ifcp.core.io.PeerIdentity;
import ifcp.core.io.Protection;
import ifcp.core.io.Refusal;
import ifcp.core.io.Refusals;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.socket.DatagramChannel;
import io.netty.handler.ssl.ClientAuth;
import io.netty.handler.ssl.OpenSsl;
import io.netty.handler.ssl.OptionalSslHandler;
import io.netty.handler.ssl.SslContext;
import io.netty.handler.ssl.SslContextBuilder;
import io.netty.handler.ssl.SslHandler;
import io.netty.handler.ssl.SslProvider;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Stream;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.X509ExtendedTrustManager;

/** Mutual TLS 1.3 under the fabric's authority. It uses BoringSSL if that library loads. Any thread may use it. */
public final class Tls implements Protection, AutoCloseable {
    private static final Duration HANDSHAKE_TIMEOUT = Duration.ofSeconds(10);
    private static final String VERSION = "TLSv1.3";

    private record Contexts(Credentials credentials, SslContext client, SslContext server, SslContext https) {
        void release() {
            Stream.of(client, server, https).forEach(ReferenceCountUtil::release);
        }
    }

    private final InstantSource clock;
    private final Refusals refusals;
    private final Map<Channel, X509Certificate> peers = new ConcurrentHashMap<>();
    private volatile Contexts contexts;
    private boolean closed;

    public Tls(Credentials credentials, InstantSource clock, Refusals refusals) throws IOException {
        this.clock = clock;
        this.refusals = refusals;
        contexts = contextsOf(credentials, clock);
    }

    public static String library() {
        return OpenSsl.isAvailable() ? OpenSsl.versionString() : "JDK";
    }

    public Credentials credentials() {
        return contexts.credentials();
    }

    /**
     * New connections use these credentials. Established connections stay, unless the peer's certificate is now revoked
     * or its authority is no longer trusted.
     */
    public void replace(Credentials credentials) throws IOException {
        Contexts next = contextsOf(credentials, clock);
        synchronized (this) {
            (closed ? next : contexts).release();
            contexts = next;
        }
        Map<X509Certificate, Optional<String>> verdicts = new HashMap<>();
        peers.forEach((channel, certificate) -> verdicts.computeIfAbsent(certificate, this::objectionTo)
                .ifPresent(cause -> {
                    refusals.note(Refusal.AUTHENTICATION, NettyNetwork.remoteAddressOf(channel), cause);
                    channel.pipeline().fireExceptionCaught(new SSLException(cause));
                }));
    }

    private Optional<String> objectionTo(X509Certificate standing) {
        try {
            credentials().trust().checkStanding(standing);
            return Optional.empty();
        } catch (CertificateException refused) {
            return Optional.of(Text.cause(refused));
        }
    }

    @Override
    public void prepare(Channel socket, InetAddress destination) throws IOException {
        if (socket instanceof DatagramChannel) throw new IOException("TLS does not protect UDP");
    }

    @Override
    public void secure(Channel channel, boolean accepted, Promise<PeerIdentity> proven) {
        SslHandler handler;
        try {
            handler = newHandler(accepted ? Contexts::server : Contexts::client);
        } catch (SSLException stopping) {
            proven.setFailure(stopping);
            return;
        }
        handler.handshakeFuture().addListener(handshake -> {
            if (!handshake.isSuccess()) {
                proven.setFailure(handshake.cause());
                return;
            }
            try {
                X509Certificate peer =
                        (X509Certificate) handler.engine().getSession().getPeerCertificates()[0];
                peers.put(channel, peer);
                channel.closeFuture().addListener(_ -> peers.remove(channel));
                // Check again: a resumed handshake skips the check, and the trusted authorities or revocations may have
                // changed.
                proven.setSuccess(credentials().trust().admit(peer, clock.instant()));
            } catch (SSLPeerUnverifiedException | CertificateException refused) {
                proven.setFailure(refused);
            }
        });
        channel.pipeline().addFirst(handler);
        channel.read();
    }

    /** Speaks HTTPS with a client that begins a handshake, and leaves any other connection as it is. */
    public ChannelHandler optionalHttps() {
        return new OptionalSslHandler(contexts.https()) {
            @Override
            protected SslHandler newSslHandler(ChannelHandlerContext context, SslContext perhapsReplaced) {
                try {
                    return newHandler(Contexts::https);
                } catch (SSLException stopping) {
                    throw new UncheckedIOException(stopping);
                }
            }
        };
    }

    private synchronized SslHandler newHandler(Function<Contexts, SslContext> role) throws SSLException {
        if (closed) throw new SSLException("the server is stopping");
        SslHandler handler = role.apply(contexts).newHandler(Buffers.POOL);
        handler.setHandshakeTimeoutMillis(HANDSHAKE_TIMEOUT.toMillis());
        return handler;
    }

    @Override
    public synchronized void close() {
        if (!closed) contexts.release();
        closed = true;
    }

    private static Contexts contextsOf(Credentials own, InstantSource clock) throws SSLException {
        PeerCheck check = new PeerCheck(own.trust(), clock);
        return new Contexts(
                own,
                // No host name check: a peer is known by its WWN, which the user of the connection compares.
                build(SslContextBuilder.forClient()
                        .keyManager(own.key(), own.certificate())
                        .trustManager(check)
                        .endpointIdentificationAlgorithm(null)),
                build(SslContextBuilder.forServer(own.key(), own.certificate())
                        .trustManager(check)
                        .clientAuth(ClientAuth.REQUIRE)),
                build(SslContextBuilder.forServer(own.key(), own.certificate()).trustManager(check)));
    }

    private static SslContext build(SslContextBuilder builder) throws SSLException {
        return builder.sslProvider(OpenSsl.isAvailable() ? SslProvider.OPENSSL_REFCNT : SslProvider.JDK)
                .protocols(VERSION)
                .build();
    }

    /** Checks the peer during the handshake, so that a refused peer gets a TLS alert. */
    private static final class PeerCheck extends X509ExtendedTrustManager {
        private final Trust trust;
        private final InstantSource clock;

        PeerCheck(Trust trust, InstantSource clock) {
            this.trust = trust;
            this.clock = clock;
        }

        @Override
        public X509Certificate[] getAcceptedIssuers() {
            return new X509Certificate[0];
        }

        @Override
        public void checkClientTrusted(X509Certificate[] chain, String type) throws CertificateException {
            trust.admit(chain[0], clock.instant());
        }

        @Override
        public void checkClientTrusted(X509Certificate[] chain, String type, Socket socket)
                throws CertificateException {
            checkClientTrusted(chain, type);
        }

        @Override
        public void checkClientTrusted(X509Certificate[] chain, String type, SSLEngine engine)
                throws CertificateException {
            checkClientTrusted(chain, type);
        }

        @Override
        public void checkServerTrusted(X509Certificate[] chain, String type) throws CertificateException {
            checkClientTrusted(chain, type);
        }

        @Override
        public void checkServerTrusted(X509Certificate[] chain, String type, Socket socket)
                throws CertificateException {
            checkClientTrusted(chain, type);
        }

        @Override
        public void checkServerTrusted(X509Certificate[] chain, String type, SSLEngine engine)
                throws CertificateException {
            checkClientTrusted(chain, type);
        }
    }
}
