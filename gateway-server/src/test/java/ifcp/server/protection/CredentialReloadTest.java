package ifcp.server.protection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ifcp.core.Wwn;
import ifcp.core.io.NettyLoop;
import ifcp.core.io.NettyNetwork;
import ifcp.core.io.Network;
import ifcp.core.io.PeerIdentity;
import ifcp.core.io.Refusal;
import ifcp.core.io.Wire;
import ifcp.security.Credentials;
import ifcp.security.FabricAuthority;
import ifcp.security.RevocationMemory;
import ifcp.server.config.SecuritySettings;
import ifcp.server.fixture.Http;
import ifcp.server.fixture.Printed;
import ifcp.server.process.Resources;
import ifcp.server.wiring.AdminServer;
import ifcp.server.wiring.Reloader;
import ifcp.testing.Outside;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Slips in copying credentials, at an iSNS server's API. A gateway reloads through the same classes. */
class CredentialReloadTest {
    @TempDir
    Path directory;

    private final Resources resources = new Resources();
    private volatile Instant now = Instant.parse("2030-01-01T00:00:00Z");
    private FabricAuthority authority;
    private Path data;
    private Path pki;
    private Credentials first;
    private AdminServer server;
    private Reloader reloader;

    @BeforeEach
    void begin() throws IOException {
        authority = FabricAuthority.create(directory.resolve("ca"), () -> now);
        data = directory.resolve("data");
        pki = data.resolve("pki");
        first = issue(authority);
        first.write(pki);
        restart();
    }

    @AfterEach
    void stop() {
        resources.close();
    }

    private void restart() throws IOException {
        resources.close();
        RunningSecurity security = new RunningSecurity(
                new SecuritySettings(SecuritySettings.Mode.TLS, pki, true, List.of(), Optional.empty()),
                Holder.ISNS_SERVER,
                data,
                () -> now,
                resources);
        server = new AdminServer(
                resources.newLoop("api"), new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), data, security);
        resources.onClose(server::stop);
        reloader = new Reloader(server);
    }

    private static Credentials issue(FabricAuthority by) throws IOException {
        return by.issue(new PeerIdentity.Certified(Optional.empty(), true, Set.of()), List.of(), Duration.ofDays(99));
    }

    private FabricAuthority another(String name) throws IOException {
        return FabricAuthority.create(directory.resolve(name), () -> now);
    }

    /** Revokes a new gateway's certificate, and gives the server the list. */
    private void revokeAGateway() throws Exception {
        String serial = authority
                .issue(
                        new PeerIdentity.Certified(Optional.of(new Wwn(2)), false, Set.of()),
                        List.of(),
                        Duration.ofDays(9))
                .serial();
        Path list = authority.revoke(authority.issued().stream()
                .filter(issued -> issued.serial().equals(serial))
                .toList());
        Files.write(pki.resolve("crl.pem"), Files.readAllBytes(list));
        assertThat(reload("")).startsWith("0 ").contains("certificates");
    }

    private String reload(String options) throws Exception {
        return Printed.byIfcp("reload --data %s --admin 127.0.0.1:%d%s"
                .formatted(data, server.address().getPort(), options));
    }

    private Credentials running() {
        return server.security().credentials().orElseThrow();
    }

    @Test
    void anOlderListUndoesNoRevocationEvenAfterARestart() throws Exception {
        revokeAGateway();
        first.write(pki);

        assertThat(reload("")).startsWith("0 ").contains("warning: " + pki + "/crl.pem is an older revocation list");
        assertThat(running().revokedCount()).isOne();
        restart();
        assertThat(running().revokedCount()).isOne();
        assertThat(Http.of(server.address().getPort(), data).get("/api/v1/security"))
                .contains("it lacks 1 of the revocations", "cp CA_DIR/crl.pem");

        revokeAGateway();
        assertThat(server.security().warnings()).isEmpty();
    }

    @Test
    void norDoesALaterListOfAnAuthorityThatWasRestoredFromABackup() throws Exception {
        byte[] backup = Files.readAllBytes(directory.resolve("ca/crl.pem"));
        revokeAGateway();
        Files.write(directory.resolve("ca/crl.pem"), backup);
        now = now.plus(Duration.ofDays(1));

        revokeAGateway();
        restart();

        assertThat(running().revokedCount()).isEqualTo(2);
    }

    @Test
    void norDoesAnotherServerInTheSameDataDirectory() throws Exception {
        revokeAGateway();
        first.write(pki);

        new RevocationMemory(data).store(first);
        restart();

        assertThat(running().revokedCount()).isOne();
    }

    @Test
    void norDoesADeletedList() throws Exception {
        revokeAGateway();
        Files.delete(pki.resolve("crl.pem"));

        assertThat(reload("")).startsWith("1 ").contains("crl.pem: no such file", "ifcp pki issue --isns");
        assertThat(running().revokedCount()).isOne();
        assertThatThrownBy(this::restart).hasMessageContaining("crl.pem: no such file");
    }

    @Test
    void norDoesATripToAnotherAuthorityAndBack() throws Exception {
        revokeAGateway();
        issue(another("other")).write(pki);
        restart();
        first.write(pki);
        restart();

        assertThat(running().revokedCount()).isOne();
    }

    @Test
    void aRunningServerWarnsOfAnExpiryAndThenEndsItsConnections() throws Exception {
        Network network = server.security().network(NettyNetwork.PORTAL_LIMITS);
        NettyLoop loop = resources.newLoop("peers");
        CompletableFuture<Wire> accepted = new CompletableFuture<>();
        InetSocketAddress address = network.listen(
                        loop, new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), accepted::complete)
                .address();
        network.connect(loop, address.getAddress(), address, Duration.ofSeconds(30), _ -> {}, _ -> {});
        accepted.get();

        now = first.expiry().minus(Duration.ofDays(29));
        assertThat(server.security().warnings()).anyMatch(text -> text.startsWith("The certificate ends at"));
        now = first.expiry().plusSeconds(1);

        Outside.await(
                "the connection is ended", () -> server.security().refusals().count(Refusal.AUTHENTICATION) > 0);
        assertThat(server.problems()).anyMatch(text -> text.contains("expired at"));
    }

    @Test
    void aRevocationHoldsThoughItCannotBeStored() throws Exception {
        Files.createDirectories(data.resolve(".revocations.pem.new/in-the-way"));

        revokeAGateway();

        assertThat(running().revokedCount()).isOne();
        assertThat(server.security().warnings()).singleElement().asString().contains("cannot write", "ifcp reload");
    }

    @Test
    void aDamagedMemoryIsNotTakenForAnEmptyOne() throws Exception {
        Files.writeString(data.resolve("revocations.pem"), "ifcp revocations 2\n");

        assertThatThrownBy(this::restart).hasMessageContainingAll("a later release", "rm " + data);
    }

    @Test
    void anotherAuthoritysFilesChangeNothingUnlessThatIsAskedFor() throws Exception {
        Credentials foreign = issue(another("other"));
        foreign.write(pki);

        assertThat(reload("")).startsWith("1 ").contains("from another authority", "ifcp reload --new-authority");
        reloader.onSignal();
        assertThat(running().serial()).isEqualTo(first.serial());

        assertThat(reload(" --new-authority")).startsWith("0 ");
        assertThat(running().serial()).isEqualTo(foreign.serial());
    }

    @Test
    void aServerThatWasStartedWithTheWrongAuthoritysFileIsMendedByAReload() throws Exception {
        another("other");
        for (String file : List.of("ca.pem", "crl.pem"))
            Files.write(pki.resolve(file), Files.readAllBytes(directory.resolve("other/" + file)));
        restart();
        assertThat(server.security().problems()).isNotEmpty();

        first.write(pki);

        assertThat(reload("")).startsWith("0 ");
        assertThat(server.security().problems()).isEmpty();
    }

    @Test
    void aFileAsksOnBehalfOfOneSignal() throws Exception {
        Credentials foreign = issue(another("other"));
        foreign.write(pki);
        Files.createFile(data.resolve("new-authority"));
        reloader.onSignal();
        first.write(pki);
        reloader.onSignal();

        assertThat(running().serial()).isEqualTo(foreign.serial());
    }

    @Test
    void anAuthorityThatWasTrustedBesideTheOldOneNeedsNoAsking() throws Exception {
        Credentials next = issue(another("next"));
        for (String file : List.of("ca.pem", "crl.pem"))
            Files.write(
                    pki.resolve(file),
                    Files.readAllBytes(directory.resolve("next/" + file)),
                    StandardOpenOption.APPEND);
        assertThat(reload("")).startsWith("0 ");

        next.write(pki);

        assertThat(reload("")).startsWith("0 ");
        assertThat(running().serial()).isEqualTo(next.serial());
    }

    @Test
    void filesThatNoPeerWouldAcceptChangeNothingEvenIfAsked() throws Exception {
        another("other");
        for (String file : List.of("ca.pem", "crl.pem"))
            Files.write(pki.resolve(file), Files.readAllBytes(directory.resolve("other/" + file)));
        assertThat(reload(" --new-authority")).startsWith("1 ").contains("is not from this fabric's authority");

        Instant today = now;
        now = now.minus(Duration.ofDays(100));
        issue(authority).write(pki);
        now = today;
        assertThat(reload("")).startsWith("1 ").contains("expired at");
        assertThat(running().isSameAs(first)).isTrue();
    }
}
