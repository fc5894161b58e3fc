package ifcp.security;

import static ifcp.testing.Hex.bytes;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ifcp.core.Wwn;
import ifcp.core.io.ConnectionGate;
import ifcp.core.io.NettyLoop;
import ifcp.core.io.NettyNetwork;
import ifcp.core.io.Network;
import ifcp.core.io.PeerIdentity;
import ifcp.core.io.Protection;
import ifcp.core.io.Refusal;
import ifcp.core.io.Refusals;
import ifcp.core.io.Wire;
import ifcp.testing.LogLines;
import ifcp.testing.Outside;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.ssl.OpenSsl;
import io.netty.handler.ssl.SslProvider;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Real sockets on loopback, once with BoringSSL and once without, and with the JDK's own TLS as the client that misbehaves. */
@ParameterizedClass
@EnumSource(names = {"OPENSSL_REFCNT", "JDK"})
class TlsTest {
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
    private static final Duration YEAR = Duration.ofDays(365);
    private static final Pattern JARGON = Pattern.compile("(?i)(?<!ca)_|ssl|alert|exception|java|\\w\\.\\w+\\.[a-z]");

    @Parameter
    SslProvider provider;

    @TempDir
    Path directory;

    private final NettyLoop loop = new NettyLoop("test");
    private final NettyLoop otherLoop = new NettyLoop("other");
    private final Refusals refusals = new Refusals();
    private final BlockingQueue<String> events = new LinkedBlockingQueue<>();
    private final BlockingQueue<String> serversEnds = new LinkedBlockingQueue<>();
    private final List<Tls> opened = new ArrayList<>();
    private final LogLines log = new LogLines();
    private volatile Instant now = Instant.parse("2030-01-01T00:00:00Z");
    private FabricAuthority authority;
    private Tls server;
    private InetSocketAddress address;
    private volatile Wire client;

    @BeforeEach
    void start() throws IOException {
        Outside.require(provider == SslProvider.JDK || OpenSsl.isAvailable(), "needs BoringSSL for this platform");
        authority = FabricAuthority.create(directory.resolve("ca"), () -> now);
        server = tls(issue(authority, 1, YEAR.multipliedBy(2)));
        address = network(server)
                .listen(loop, new InetSocketAddress(LOOPBACK, 0), wire -> {
                    wire.start(listener(bytes -> wire.write(bytes), serversEnds::add));
                    wire.moveTo(otherLoop, () -> wire.write(Unpooled.copiedBuffer("hello " + wire.peer(), UTF_8)));
                })
                .address();
    }

    @AfterEach
    void stop() {
        loop.close();
        otherLoop.close();
        opened.forEach(Tls::close);
        log.close();
        assertThat(log.lines()).noneMatch(JARGON.asPredicate());
    }

    private static Credentials issue(FabricAuthority by, long gateway, Duration lifetime) throws IOException {
        return by.issue(
                new PeerIdentity.Certified(Optional.of(new Wwn(gateway)), false, Set.of()), List.of(), lifetime);
    }

    private Tls tls(Credentials credentials) throws IOException {
        opened.add(new Tls(credentials, () -> now, refusals, provider));
        return opened.getLast();
    }

    private Network network(Protection protection) {
        return new NettyNetwork(protection, NettyNetwork.PORTAL_LIMITS, refusals);
    }

    private static Wire.Listener listener(Consumer<ByteBuf> received, Consumer<String> closed) {
        return new Wire.Listener() {
            @Override
            public void onBytes(ByteBuf bytes) {
                received.accept(bytes);
            }

            @Override
            public void onClosed(String cause) {
                closed.accept(cause);
            }
        };
    }

    /** Returns the first thing that the client hears. */
    private String connect(Credentials credentials) throws Exception {
        return connect(tls(credentials));
    }

    private String connect(Protection protection) throws Exception {
        network(protection)
                .connect(
                        loop,
                        LOOPBACK,
                        address,
                        Duration.ofSeconds(5),
                        wire -> {
                            client = wire;
                            wire.start(listener(
                                    bytes -> {
                                        events.add(bytes.toString(UTF_8));
                                        bytes.release();
                                    },
                                    events::add));
                        },
                        events::add);
        return nextEvent();
    }

    private String nextEvent() throws InterruptedException {
        String event = events.take();
        assertThat(event).doesNotContainPattern(JARGON);
        return event;
    }

    private String echo(String text) throws InterruptedException {
        loop.execute(() -> client.write(Unpooled.copiedBuffer(text, UTF_8)));
        return events.take();
    }

    private void assertRefusedOnce(String cause) throws Exception {
        Outside.await("the refusal is counted", () -> refusals.count(Refusal.AUTHENTICATION) == 1);
        // The loop logs the refusal after it has counted it.
        CompletableFuture.runAsync(() -> {}, loop).join();
        assertThat(log.lines())
                .singleElement()
                .asString()
                .startsWith("Refused 127.0.0.1:")
                .contains(cause, "ifcp ");
    }

    private void revoke(Credentials credentials) throws IOException {
        authority.revoke(authority.issued().stream()
                .filter(issued -> issued.serial().equals(credentials.serial()))
                .toList());
    }

    @Test
    void eachEndLearnsTheOthersName() throws Exception {
        assertThat(connect(issue(authority, 2, YEAR))).isEqualTo("hello gateway 00:00:00:00:00:00:00:02");
        assertThat(client.peer()).isEqualTo(new PeerIdentity.Certified(Optional.of(new Wwn(1)), false, Set.of()));
        assertThat(echo("data")).isEqualTo("data");
    }

    @ParameterizedTest
    @ValueSource(strings = {"TLSv1.3", "TLSv1.2"})
    void aClientWithoutACertificateHearsNothing(String version) throws Exception {
        now = Instant.now();
        server.replace(issue(FabricAuthority.create(directory.resolve("today"), () -> now), 1, YEAR));
        try (SSLSocket socket = (SSLSocket) Credentials.trusting(directory.resolve("today/ca.pem"))
                .getSocketFactory()
                .createSocket(LOOPBACK, address.getPort())) {
            socket.setEnabledProtocols(new String[] {version});

            assertThatThrownBy(() -> socket.getInputStream().read())
                    .hasMessageContaining(version.endsWith("3") ? "certificate_required" : "protocol_version");
        }
        assertRefusedOnce(version.endsWith("3") ? "the peer showed no certificate" : "does not speak TLS 1.3");
    }

    @Test
    void aClientWithoutTlsHearsNothingOfOurs() throws Exception {
        try (Socket socket = new Socket(LOOPBACK, address.getPort())) {
            socket.getOutputStream().write(bytes("0201fdfe 00*60"));

            assertRefusedOnce("the peer does not speak it. Both ends need security.mode: tls");
        }
    }

    @Test
    void aServerOfAnotherAuthorityIsRefused() throws Exception {
        Credentials foreign = issue(FabricAuthority.create(directory.resolve("other"), () -> now), 2, YEAR);

        assertThat(connect(foreign)).contains("00:01 is not from this fabric's authority");
    }

    @Test
    void soIsAClientOfOneThoughItTrustsOurs() throws Exception {
        Credentials foreign = issue(FabricAuthority.create(directory.resolve("other"), () -> now), 2, YEAR);

        assertThat(connect(new Credentials(
                        foreign.certificate(),
                        foreign.key(),
                        server.credentials().trust())))
                .startsWith("TLS: the peer refuses this machine's certificate");
        assertRefusedOnce("00:02 is not from this fabric's authority");
    }

    @Test
    void aPeersExpiryIsForeseenAndEndsItsConnections() throws Exception {
        Credentials brief = issue(authority, 2, Duration.ofDays(1));
        connect(brief);
        assertThat(server.endings().getLast().warning())
                .startsWith(
                        "Connections end at 2030-01-02T00:00:00Z, when the certificate of gateway 00:00:00:00:00:00:00:02");
        now = now.plus(Duration.ofDays(1));
        server.endExpired();
        assertThat(echo("still there")).isEqualTo("still there");

        now = now.plusSeconds(1);
        server.endExpired();

        assertThat(nextEvent()).isEqualTo("Connection reset by peer");
        assertRefusedOnce("00:02 expired at 2030-01-02T00:00:00Z. Renew it with");
        assertThat(connect(brief)).startsWith("TLS: ").contains("00:02 expired at");
    }

    @Test
    void soDoesOurOwnEvenAfterARenewalWhileLaterConnectionsStay() throws Exception {
        connect(issue(authority, 2, Duration.ofDays(1)));
        Tls own = opened.getLast();
        own.replace(issue(authority, 2, YEAR));
        connect(own);
        assertThat(own.endings())
                .anyMatch(ending -> ending.warning().contains("with the earlier certificate at 2030-01-02T00:00:00Z"));

        now = now.plus(Duration.ofDays(2));
        own.endExpired();

        assertThat(nextEvent()).startsWith("TLS: the certificate of gateway 00:00:00:00:00:00:00:02 expired at");
        assertThat(echo("still there")).isEqualTo("still there");
    }

    @Test
    void aServerThatItsClientRefusesLogsThatInWords() throws Exception {
        revoke(server.credentials());

        assertThat(connect(issue(authority, 2, YEAR))).contains("00:01 is revoked", "ifcp pki issue");
        assertRefusedOnce("the peer refuses this machine's certificate");
    }

    @ParameterizedTest
    @CsvSource({
        "'', hung up during the handshake",
        "0201fdfe 00*60, does not speak it",
        "1603030004 63000000, no gateway of this make"
    })
    void aServerWithoutTlsIsNamedAsSuch(String answer, String cause) throws Exception {
        address = new NettyNetwork()
                .listen(
                        loop,
                        new InetSocketAddress(LOOPBACK, 0),
                        wire -> wire.start(listener(
                                hello -> {
                                    hello.release();
                                    wire.write(Unpooled.wrappedBuffer(bytes(answer)));
                                    wire.close();
                                },
                                _ -> {})))
                .address();

        assertThat(connect(issue(authority, 2, YEAR))).startsWith("TLS: ").contains(cause, "ifcp security");
    }

    @Test
    void dataThatIsAlteredOnItsWayEndsTheConnectionInWords() throws Exception {
        Tls own = tls(issue(authority, 2, YEAR));
        AtomicBoolean altering = new AtomicBoolean();
        connect(new Protection() {
            @Override
            public void secure(Channel channel, boolean accepted, Promise<PeerIdentity> proven) {
                own.secure(channel, accepted, proven);
                channel.pipeline().addFirst(new ChannelInboundHandlerAdapter() {
                    @Override
                    public void channelRead(ChannelHandlerContext context, Object message) {
                        ByteBuf record = (ByteBuf) message;
                        int last = record.writerIndex() - 1;
                        if (altering.get()) record.setByte(last, ~record.getByte(last));
                        context.fireChannelRead(record);
                    }
                });
            }
        });
        altering.set(true);

        assertThat(echo("data")).isNotEqualTo("data").doesNotContainPattern(JARGON);
        assertThat(serversEnds.take()).startsWith("TLS: the data was altered on its way");
    }

    @Test
    void revocationEndsAStandingConnectionAndPreventsTheNext() throws Exception {
        Credentials stolen = issue(authority, 2, YEAR);
        connect(stolen);
        revoke(stolen);
        revoke(issue(authority, 3, YEAR));

        server.replace(issue(authority, 1, YEAR));

        assertThat(events.take()).isEqualTo("Connection reset by peer");
        assertThat(connect(stolen))
                .startsWith("TLS: the peer refuses this machine's certificate")
                .contains("revoked", "ifcp pki issue --wwn 00:00:00:00:00:00:00:02");
        assertThat(connect(issue(authority, 2, YEAR))).startsWith("hello");
    }

    @Test
    void twoAuthoritiesAreTrustedWhileOneReplacesTheOther() throws Exception {
        Credentials next = issue(FabricAuthority.create(directory.resolve("next"), () -> now), 2, YEAR);
        List<Path> machines = List.of(directory.resolve("1"), directory.resolve("2"));
        server.credentials().write(machines.getFirst());
        next.write(machines.getLast());
        for (Path machine : machines) {
            for (String file : List.of("ca.pem", "crl.pem")) {
                Files.writeString(
                        machine.resolve(file),
                        Files.readString(directory.resolve("ca").resolve(file))
                                + Files.readString(directory.resolve("next").resolve(file)));
            }
        }

        server.replace(Credentials.load(machines.getFirst()));

        assertThat(connect(Credentials.load(machines.getLast()))).startsWith("hello");
    }

    @Test
    void connectionsBeyondALimitAreResetBeforeAnyHandshake() throws Exception {
        InetSocketAddress narrow = new NettyNetwork(server, new ConnectionGate.Limits("connections", 2, 1), refusals)
                .listen(loop, new InetSocketAddress(LOOPBACK, 0), Wire::close)
                .address();
        try (Socket _ = new Socket(LOOPBACK, narrow.getPort(), InetAddress.ofLiteral("127.0.0.2"), 0);
                Socket _ = new Socket(LOOPBACK, narrow.getPort(), InetAddress.ofLiteral("127.0.0.3"), 0)) {
            for (String source : List.of("127.0.0.2", "127.0.0.4")) {
                assertThatThrownBy(() -> {
                            try (Socket extra =
                                    new Socket(LOOPBACK, narrow.getPort(), InetAddress.ofLiteral(source), 0)) {
                                extra.getInputStream().read();
                            }
                        })
                        .hasMessageContaining("reset");
            }

            assertThat(log.lines())
                    .map(line -> line.replaceFirst(":\\d+", ""))
                    .containsExactly(
                            "Refused 127.0.0.2: one address may have 1 connections",
                            "Refused 127.0.0.4: there may be 2 connections in all");
        }
    }
}
