package ifcp.server.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.core.Wwn;
import ifcp.fabric.Echo;
import ifcp.isns.codec.IsnsException;
import ifcp.server.diagnosis.Diagnosis;
import ifcp.server.diagnosis.Finding;
import ifcp.server.fixture.GatewaySite;
import ifcp.testing.RawPeer;
import ifcp.testing.VirtualTime;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.VirtualFabric;
import ifcp.testing.fcip.FcipFixture;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Two gateways of a bounded fabric with a link between them, and a third without. */
class FcipFabricTest {
    private static final Wwn HOST = Wwn.parse(Frames.name("05"));
    private static final Wwn DISK = Wwn.parse(Frames.name("09"));

    private final VirtualFabric fabric = new VirtualFabric();
    private final VirtualTime time = fabric.time;
    private GatewaySite near;
    private GatewaySite far;
    private ScriptedDevice host;
    private ScriptedDevice disk;

    private GatewaySite linked(int number, boolean connects) {
        return new GatewaySite(
                fabric,
                number,
                "addressMode: transparent\nfcip: {listen: 127.0.0.%d, links: [{peer: 1000525400fe000%d%s}]}"
                        .formatted(number, 3 - number, connects ? ", connect: 127.0.0." + (3 - number) : ""));
    }

    @BeforeEach
    void start() throws IsnsException {
        fabric.stopIsns();
        fabric.startIsns(false);
        fabric.zone("db", "05", "09", "0a");
        far = linked(2, false);
        near = linked(1, true);
        host = near.device("05").subscribe();
        disk = new ScriptedDevice(time, far.otherPort, "09").logIn();
        time.advanceSeconds(1);
        assertThat(host.take()).singleElement().asString().endsWith("6104000800" + disk.id);
    }

    @AfterEach
    void dropConnections() {
        fabric.network.cutAll();
        time.settle();
    }

    private void logIn(ScriptedDevice target) {
        String login = Frames.request(target.id, host.id, 7, Frames.login("03", "05"));
        String accept = Frames.reply(host.id, target.id, 7, Frames.login("02", target.name));
        host.send(login);
        assertThat(target.take()).containsExactly(login);
        target.send(accept);
        assertThat(host.take()).containsExactly(accept);
    }

    private Finding why() {
        return fabric.await(Diagnosis.of(near.gateway, HOST, DISK)).getLast();
    }

    @Test
    void framesForThePeersDomainTakeTheLinkAndOthersASession() {
        assertThat(why().detail()).isEqualTo("the link needs none, but the ports are not logged in to each other");
        logIn(disk);
        assertThat(near.gateway.sessions().opened()).isZero();
        assertThat(why().verdict()).isEqualTo(Finding.Verdict.OK);

        logIn(new GatewaySite(fabric, 3, "addressMode: transparent").device("0a"));

        assertThat(near.gateway.sessions().opened()).isOne();
        assertThat(near.gateway.fcip().totals().framesSent()).isOne();
    }

    @Test
    void aZoneChangeLogsThePortsOutAndStopsTheirFrames() throws IsnsException {
        logIn(disk);

        fabric.zone("db", "05");
        host.send(Frames.data(disk.id, host.id, ""));

        assertThat(disk.take()).containsExactly(Frames.logoutOnBehalf(disk.id, host.id, "05"));
        assertThat(host.take()).containsExactly(Frames.logoutOnBehalf(host.id, disk.id, "09"));
    }

    @Test
    void thePeerReachesOnlyWhatItsOwnPortsMaySee() {
        ScriptedDevice unzoned = far.device("0b");
        ScriptedDevice third = new GatewaySite(fabric, 3, "addressMode: transparent").device("0a");
        RawPeer peer = RawPeer.connect(time, fabric.network, "127.0.0.1", FcipFixture.PEER);
        peer.send(FcipFixture.specialFrame("0100feff", FcipFixture.OURS, 1, 1, "00000000", FcipFixture.THEIRS));
        time.settle();
        peer.take();
        String allowed = Frames.data(disk.id, host.id, "");

        for (String frame : List.of(
                Frames.data(unzoned.id, host.id, ""),
                Frames.data(disk.id, third.id, ""),
                Frames.data("fffffc", host.id, ""),
                allowed,
                Frames.request(unzoned.id, host.id, 7, Frames.login("03", "05")))) {
            peer.send(FcipFixture.encapsulate(fabric.now(), 0x2E, frame, 0x42));
        }
        peer.send(FcipFixture.encapsulate(fabric.now(), 0x28, allowed, 0x41));
        time.settle();

        assertThat(disk.take()).containsExactly(allowed);
        assertThat(unzoned.take()).isEmpty();
        assertThat(peer.take()).contains(Frames.reply(host.id, unzoned.id, 7, Frames.rejection("090d")));
        assertThat(far.discards.snapshot())
                .isEqualTo(Map.of(DiscardReason.UNKNOWN_DESTINATION, 4L, DiscardReason.BAD_DELIMITER, 1L));
    }

    @Test
    void aLostLinkLogsThePortsOutAndPromptsThemWhenItIsBack() {
        logIn(disk);
        fabric.network.silence(FcipFixture.PEER);
        fabric.network.cut(FcipFixture.PEER);
        time.advanceSeconds(10);
        assertThat(disk.take()).containsExactly(Frames.logoutOnBehalf(disk.id, host.id, "05"));
        assertThat(host.take()).containsExactly(Frames.logoutOnBehalf(host.id, disk.id, "09"));
        assertThat(host.ask(disk.id, Frames.login("03", "05"))).isEqualTo(Frames.rejection("0929"));
        assertThat(why().detail()).endsWith("is down: cannot connect to 127.0.0.2:3225: connection timed out");

        fabric.network.restore(FcipFixture.PEER);
        time.advanceSeconds(10);

        assertThat(host.take()).hasSize(2).startsWith(Frames.logoutOnBehalf(host.id, disk.id, "09"));
        assertThat(disk.take())
                .as("the port that only waited")
                .containsExactly(Frames.logoutOnBehalf(disk.id, host.id, "05"));
        logIn(disk);
    }

    @Test
    void whyNamesClocksThatDiffer() {
        far.clockErrorSeconds = 9;
        disk.send(Frames.data(host.id, disk.id, ""));

        assertThat(why().link()).isEqualTo(Finding.Link.CLOCKS_AGREE);
    }

    @Test
    void pingCrossesTheLinkAndTheHostSeesNothingOfIt() {
        CompletableFuture<Echo.Outcome> outcome = near.gateway.echo(HOST, DISK);
        time.settle();
        disk.send(Frames.reply(
                host.id, disk.id, 0xFFFF, "02" + disk.take().getFirst().substring(50)));

        assertThat(outcome.resultNow()).isEqualTo(new Echo.Outcome.Answered(Duration.ZERO, true));
        assertThat(host.take()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 5, 15, 30, 45})
    void simultaneousOpensEndInOneLink(int headStartMillis) {
        VirtualFabric other = new VirtualFabric();
        other.network.setDelay(Duration.ofMillis(10));
        List<GatewaySite> sites = new ArrayList<>();
        for (int number = 1; number <= 2; number++) {
            sites.add(new GatewaySite(
                    other,
                    number,
                    "addressMode: transparent\nfcip: {listen: 127.0.0.%1$d, links: [{peer: 1000525400fe000%2$d, connect: 127.0.0.%2$d, connections: [{}, {}]}]}"
                            .formatted(number, 3 - number)));
            other.time.advanceMillis(headStartMillis);
        }

        other.time.advanceSeconds(120);

        assertThat(sites)
                .map(site -> other.await(site.gateway.fcip().reports()).getFirst())
                .allMatch(link -> link.connections().size() == 2 && link.age().toSeconds() >= 118);
        assertThat(other.network.connectionsTo(FcipFixture.LISTEN) + other.network.connectionsTo(FcipFixture.PEER))
                .isEqualTo(2);
    }
}
