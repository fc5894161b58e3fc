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
import ifcp.core.io.Refusal;
import ifcp.core.io.Refusals;
import ifcp.core.io.Wire;
import ifcp.testing.LogLines;
import ifcp.testing.Outside;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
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
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import javax.net.ssl.SSLSocket;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Real sockets on loopback, with the JDK's own TLS as the client that misbehaves. */
class TlsTest {
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
    private static final Duration YEAR = Duration.ofDays(365);

    @TempDir
    Path directory;

    private final NettyLoop loop = new NettyLoop("test");
    private final NettyLoop otherLoop = new NettyLoop("other");
    private final Refusals refusals = new Refusals();
    private final BlockingQueue<String> events = new LinkedBlockingQueue<>();
    private final List<Tls> opened = new ArrayList<>();
    private volatile Instant now = Instant.parse("2030-01-01T00:00:00Z");
    private FabricAuthority authority;
    private Tls server;
    private InetSocketAddress address;
    private volatile Wire client;

    @BeforeEach
    void start() throws IOException {
        authority = FabricAuthority.create(directory.resolve("ca"), () -> now);
        server = tls(issue(authority, 1, YEAR.multipliedBy(2)));
        address = network(server)
                .listen(loop, new InetSocketAddress(LOOPBACK, 0), wire -> {
                    wire.start(listener(bytes -> wire.write(bytes), _ -> {}));
                    wire.moveTo(otherLoop, () -> wire.write(Unpooled.copiedBuffer("hello " + wire.peer(), UTF_8)));
                })
                .address();
    }

    @AfterEach
    void stop() {
        loop.close();
        otherLoop.close();
        opened.forEach(Tls::close);
    }

    private static Credentials issue(FabricAuthority by, long gateway, Duration lifetime) throws IOException {
        return by.issue(
                new PeerIdentity.Certified(Optional.of(new Wwn(gateway)), false, Set.of()), List.of(), lifetime);
    }

    private Tls tls(Credentials credentials) throws IOException {
        opened.add(new Tls(credentials, () -> now, refusals));
        return opened.getLast();
    }

    private Network network(Tls tls) {
        return new NettyNetwork(tls, NettyNetwork.PORTAL_LIMITS, refusals);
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
        network(tls(credentials))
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
        return events.take();
    }

    private String echo(String text) throws InterruptedException {
        loop.execute(() -> client.write(Unpooled.copiedBuffer(text, UTF_8)));
        return events.take();
    }

    private void assertRefusedOnce() throws Exception {
        Outside.await("the refusal is counted", () -> refusals.count(Refusal.AUTHENTICATION) == 1);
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
        assertRefusedOnce();
    }

    @Test
    void aClientWithoutTlsHearsNothingOfOurs() throws Exception {
        try (Socket socket = new Socket(LOOPBACK, address.getPort())) {
            socket.getOutputStream().write(bytes("0201fdfe 00*60"));

            assertRefusedOnce();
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
                .startsWith("TLS: ");
        assertRefusedOnce();
    }

    @Test
    void anExpiredCertificateOpensNothingAndEndsNothing() throws Exception {
        Credentials brief = issue(authority, 2, Duration.ofDays(1));
        connect(brief);
        now = now.plus(Duration.ofDays(2));
        server.replace(issue(authority, 1, YEAR));

        assertThat(echo("still there")).isEqualTo("still there");
        assertThat(brief.problem(now).orElseThrow())
                .contains("the certificate of gateway 00:00:00:00:00:00:00:02 expired at 2030-01-02T00:00:00Z");
        assertThat(connect(brief)).startsWith("TLS: ");
        assertRefusedOnce();
    }

    @Test
    void revocationEndsAStandingConnectionAndPreventsTheNext() throws Exception {
        Credentials stolen = issue(authority, 2, YEAR);
        connect(stolen);
        revoke(stolen);
        revoke(issue(authority, 3, YEAR));

        server.replace(issue(authority, 1, YEAR));

        assertThat(events.take()).isEqualTo("Connection reset by peer");
        assertThat(connect(stolen)).startsWith("TLS: ");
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
        try (LogLines log = new LogLines();
                Socket _ = new Socket(LOOPBACK, narrow.getPort(), InetAddress.ofLiteral("127.0.0.2"), 0);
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
