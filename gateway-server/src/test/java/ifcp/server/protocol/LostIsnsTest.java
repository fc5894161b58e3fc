package ifcp.server.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Wwn;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.server.FabricAdmin;
import ifcp.isns.server.IsnsSettings;
import ifcp.server.diagnosis.Diagnosis;
import ifcp.server.diagnosis.Finding;
import ifcp.server.fixture.GatewaySite;
import ifcp.server.fixture.JoinedSites;
import ifcp.server.fixture.LesserIsns;
import ifcp.session.SessionRecord;
import ifcp.testing.LogLines;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.VirtualFabric;
import java.net.InetAddress;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Gateways that lose iSNS, or are taken over by another server, while they still reach each other. */
class LostIsnsTest extends JoinedSites {
    private static final Wwn DISK = Wwn.parse(Frames.name("09"));
    private static final String TRANSPARENT = "addressMode: transparent\n";
    private static final String TWO_SERVERS = "isns: {servers: [127.0.0.99, 127.0.0.98]}\n";

    static Stream<Arguments> paths() {
        return Stream.of(
                Arguments.of(Way.SESSION, ""),
                Arguments.of(Way.SESSION, TRANSPARENT),
                Arguments.of(Way.LINK_ACROSS_LOOPS, ""));
    }

    /** Returns what ends the partition. */
    private Runnable cutOff(GatewaySite site) {
        InetAddress server = site.gateway.isns().server().getAddress();
        return fabric.network.partition(Set.of(site.portal.getAddress(), server));
    }

    private Runnable letExpire(GatewaySite site) {
        Runnable heal = cutOff(site);
        time.advanceSeconds(120);
        assertThat(fabric.admin().gateways())
                .noneMatch(gateway -> gateway.portals().contains(site.portal));
        return heal;
    }

    /** No LOGO and no RSCN came, and the first login still carries frames both ways. */
    private void assertUndisturbed() {
        assertThat(host.take()).isEmpty();
        assertThat(disk.take()).isEmpty();
        host.send(Frames.data(there, host.id, "aaaaaaaa"));
        disk.send(Frames.data(back, disk.id, "bbbbbbbb"));
        time.advanceMillis(100);
        assertThat(disk.take()).containsExactly(Frames.data(disk.id, back, "aaaaaaaa"));
        assertThat(host.take()).containsExactly(Frames.data(host.id, there, "bbbbbbbb"));
        assertThat(List.of(host.addressOf("09"), disk.addressOf("05"))).containsExactly(there, back);
    }

    private void assertHostWasToldThatTheDiskIsGone() {
        assertThat(host.take())
                .map(frame -> frame.substring(48))
                .containsExactly("0500000000" + there + Frames.name("09"), "6104000800" + there);
        assertThat(host.nameServer("0121", Frames.name("09"))).isEqualTo("reject 0902");
        assertThat(near.gateway.isns().keptPorts()).isEmpty();
    }

    private void failOver() {
        fabric.network.resetAllOf(VirtualFabric.ISNS.getAddress());
        fabric.stopIsns();
        fabric.resumeIsns(new IsnsSettings(VirtualNetwork.address("127.0.0.98", 3205), false));
        time.settle();
    }

    @ParameterizedTest
    @MethodSource("paths")
    void aGatewayThatLosesOnlyIsnsKeepsItsSessionsAndReturnsUnnoticed(Way way, String mode) throws IsnsException {
        join(way, mode);
        Runnable heal = letExpire(far);
        assertUndisturbed();
        assertThat(near.gateway.isns().keptPorts()).containsExactly(DISK);

        heal.run();
        time.advanceSeconds(40);
        assertUndisturbed();
        assertThat(fabric.admin().ports()).hasSize(2);
        assertThat(near.gateway.isns().keptPorts()).isEmpty();
    }

    @ParameterizedTest
    @MethodSource("paths")
    void bothLoseItAndOneReturnsLongAfterTheOther(Way way, String mode) throws IsnsException {
        join(way, mode);
        Runnable healNear = cutOff(near);
        Runnable healFar = letExpire(far);
        healNear.run();
        time.advanceSeconds(200);
        assertUndisturbed();

        healFar.run();
        time.advanceSeconds(40);
        assertUndisturbed();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 5, 10, 15, 20})
    void bothLoseItAndReturnAtAboutTheSameTime(int secondsApart) throws IsnsException {
        join(Way.SESSION);
        Runnable healNear = cutOff(near);
        Runnable healFar = letExpire(far);
        healNear.run();
        time.advanceSeconds(secondsApart);
        healFar.run();
        time.advanceSeconds(40);

        assertUndisturbed();
    }

    @ParameterizedTest
    @MethodSource("paths")
    void aZoneChangeEndsTheLoginAtOnceThoughThePortIsNotRegistered(Way way, String mode) throws IsnsException {
        join(way, mode);
        letExpire(far);
        fabric.zone("db", "05", "0a");
        time.advanceMillis(200);

        assertHostWasToldThatTheDiskIsGone();
        assertThat(logouts(disk)).isOne();
    }

    @Test
    void withAServerOfRelease1AZoneChangeTakesASecondLonger() throws Exception {
        LesserIsns.RELEASE_1.start(fabric);
        join(Way.SESSION, LesserIsns.SETTING);
        letExpire(far);
        assertUndisturbed();

        fabric.zone("db", "05", "0a");
        time.advanceMillis(1200);
        assertHostWasToldThatTheDiskIsGone();
    }

    @Test
    void withAServerOfAnotherMakeNoPortIsKept() throws Exception {
        LesserIsns.OTHER_MAKE.start(fabric);
        join(Way.SESSION, LesserIsns.SETTING);
        letExpire(far);

        assertHostWasToldThatTheDiskIsGone();
    }

    @Test
    void aDeadGatewaysPortsVanishWhenItsRegistrationExpires() throws IsnsException {
        join(Way.SESSION);
        fabric.network.partition(WAN);
        cutOff(far);
        time.advanceSeconds(91);

        assertHostWasToldThatTheDiskIsGone();
    }

    @ParameterizedTest
    @MethodSource("paths")
    void aKeptPortVanishesSoonAfterItsPathHasEnded(Way way, String mode) throws IsnsException {
        join(way, mode);
        letExpire(far);
        disk.ask("fffffe", "05000000 00" + disk.id + Frames.name("09"));
        time.advanceSeconds(17);

        assertHostWasToldThatTheDiskIsGone();
    }

    @Test
    void keptPortsLogInAgainAfterTheirConnectionWasReset() throws IsnsException {
        join(Way.SESSION);
        letExpire(far);
        fabric.network.cut(WAN);
        time.advanceSeconds(1);
        host.take();
        logIn(host, disk);
        time.advanceSeconds(60);

        assertUndisturbed();
    }

    @Test
    void aSessionWithoutLivenessTestsGetsKeepAlivesOnceItsPortIsKept() throws IsnsException {
        join(Way.SESSION, "sessions: {livenessInterval: 0s}\n");
        assertThat(fabric.network.keepAlives()).isEmpty();
        letExpire(far);

        assertUndisturbed();
        assertThat(fabric.network.keepAlives()).containsExactly(Duration.ofSeconds(20));
    }

    @Test
    void aPortThatItsGatewayDeregistersIsNotKeptThoughTheSessionSeemsAlive() throws IsnsException {
        join(Way.SESSION);
        fabric.network.partition(WAN);
        disk.ask("fffffe", "05000000 00" + disk.id + Frames.name("09"));
        time.advanceMillis(200);

        assertThat(near.gateway
                        .sessions()
                        .latest(Wwn.parse(Frames.name("05")), DISK)
                        .orElseThrow()
                        .ending())
                .isPresent();
    }

    @Test
    void aKeptPortGivesWayToARegistrationElsewhere() throws IsnsException {
        join(Way.SESSION);
        letExpire(far);
        GatewaySite third = new GatewaySite(fabric, 3);
        ScriptedDevice moved = third.device("09");
        time.advanceSeconds(1);
        assertThat(logouts(host)).isOne();
        host.take();
        disk.take();

        logIn(host, moved);
        assertThat(disk.take()).isEmpty();
    }

    @Test
    void broadcastServersKeepTheirSessionToo() throws IsnsException {
        join(Way.SESSION, "broadcast: global\n");
        fabric.admin().putZone("broadcast", List.of(near.name, far.name));
        time.advanceSeconds(6);
        List<SessionRecord> sessions = near.gateway.sessions().live();
        letExpire(far).run();
        time.advanceSeconds(40);

        assertThat(near.gateway.sessions().live()).hasSize(2).isEqualTo(sessions);
    }

    @Test
    void theLogTheWarningsAndWhySayThatAPortIsKept() throws IsnsException {
        join(Way.SESSION);
        try (LogLines log = new LogLines()) {
            Runnable heal = letExpire(far);
            assertThat(near.gateway.isns().warnings())
                    .singleElement()
                    .asString()
                    .contains("no longer lists", DISK.toString());
            assertThat(fabric.await(Diagnosis.of(near.gateway, Wwn.parse(Frames.name("05")), DISK)))
                    .filteredOn(finding -> finding.verdict() != Finding.Verdict.OK)
                    .singleElement()
                    .satisfies(finding -> assertThat(finding.detail()).contains("iSNS no longer lists it"));

            heal.run();
            time.advanceSeconds(10);
            assertThat(log.lines())
                    .filteredOn(line -> line.contains("kept"))
                    .satisfiesExactly(
                            first -> assertThat(first).startsWith("iSNS no longer lists " + DISK),
                            last -> assertThat(last).isEqualTo(DISK + " is no longer kept: iSNS lists it again"));
        }
    }

    @Test
    void theDomainIdOfACutOffGatewayIsGivenToNoOtherEvenAfterAFailover() throws IsnsException {
        join(Way.SESSION, TRANSPARENT + TWO_SERVERS);
        cutOff(far);
        fabric.network.partition(Set.of(far.portal.getAddress(), InetAddress.ofLiteral("127.0.0.98")));
        time.advanceSeconds(120);
        failOver();

        // These two names prefer the same domain.
        GatewaySite newcomer = new GatewaySite(fabric, 241, TRANSPARENT + TWO_SERVERS);
        time.advanceSeconds(5);
        assertThat(newcomer.gateway.domain()).isPresent().isNotEqualTo(far.gateway.domain());
        assertUndisturbed();
    }

    @ParameterizedTest
    @MethodSource("paths")
    void aFailoverGoesUnnoticed(Way way, String mode) throws IsnsException {
        join(way, mode + TWO_SERVERS);
        failOver();
        time.advanceSeconds(120);

        assertUndisturbed();
        assertThat(fabric.admin().gateways()).hasSize(2).allMatch(FabricAdmin.GatewaySummary::connected);
    }

    @ParameterizedTest
    @MethodSource("paths")
    void whatChangesDuringAFailoverIsToldOnceAndOnlyToThoseConcerned(Way way, String mode) throws IsnsException {
        join(way, mode + TWO_SERVERS);
        far.device("0a");
        time.advanceSeconds(1);
        failOver();
        fabric.zone("more", "05", "0a");
        far.device("0b");
        time.advanceSeconds(120);

        List<String> told = host.take();
        assertThat(told).singleElement().asString().endsWith("6104000800" + host.addressOf("0a"));
        assertUndisturbed();
    }

    @Test
    void twoPortsThatDescribeOneNodeDifferentlyChangeNothingByRegisteringAgain() throws IsnsException {
        join(Way.SESSION, TWO_SERVERS);
        String node = "1000000000000009";
        ScriptedDevice second = far.device("0a");
        second.nameServer("0213", "00" + second.id + node);
        disk.nameServer("0239", node + "01 61");
        second.nameServer("0239", node + "01 62");
        time.advanceSeconds(1);
        host.take();

        // The host's gateway is the first to find the new server.
        fabric.network.slowDown(
                Set.of(far.portal.getAddress(), InetAddress.ofLiteral("127.0.0.98")), Duration.ofMillis(200));
        failOver();
        time.advanceSeconds(30);
        assertUndisturbed();
        assertThat(host.nameServer("0139", node)).startsWith("0162");
    }

    @Test
    void aPortThatHasTakenTheAddressOfAnotherIsShownOnceThatOneIsGone() throws IsnsException {
        join(Way.SESSION, TRANSPARENT);
        fabric.zone("db", "05", "09", "0a");
        Runnable heal = cutOff(near);
        fabric.network.resetAllOf(far.portal.getAddress());
        far.gateway.stop();
        time.advanceSeconds(20);
        GatewaySite replacement = new GatewaySite(fabric, 2, TRANSPARENT);
        time.advanceSeconds(5);
        assertThat(replacement.device("0a").id).isEqualTo(there);

        heal.run();
        time.advanceSeconds(30);

        host.take();
        assertThat(host.nameServer("0121", Frames.name("0a"))).isEqualTo("00" + there);
        assertThat(host.nameServer("0121", Frames.name("09"))).isEqualTo("reject 0902");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aSecondClaimToTheDisksNameComesAndGoesUnnoticed(boolean withoutIsns) throws IsnsException {
        join(Way.SESSION);
        if (withoutIsns) fabric.stopIsns();
        time.advanceSeconds(1);
        ScriptedDevice twin = near.device("09");
        time.advanceSeconds(5);

        twin.ask("fffffe", "05000000 00" + twin.id + Frames.name("09"));
        time.advanceSeconds(5);

        assertUndisturbed();
    }

    @Test
    void aPortThatIsRefusedWhenItsGatewayReturnsSeesNobody() throws IsnsException {
        join(Way.SESSION);
        Runnable heal = letExpire(far);
        new GatewaySite(fabric, 3).device("09");

        heal.run();
        time.advanceSeconds(30);

        disk.take();
        assertThat(disk.nameServer("0121", Frames.name("05"))).isEqualTo("reject 0902");
    }
}
