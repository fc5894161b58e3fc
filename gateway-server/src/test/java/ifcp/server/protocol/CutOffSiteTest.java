package ifcp.server.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.address.SavedAddresses;
import ifcp.core.Wwn;
import ifcp.core.io.PeerIdentity;
import ifcp.isns.ZoningStore;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.server.Zoning;
import ifcp.server.diagnosis.Diagnosis;
import ifcp.server.diagnosis.Finding;
import ifcp.server.fixture.GatewaySite;
import ifcp.server.fixture.LesserIsns;
import ifcp.testing.LogLines;
import ifcp.testing.Outside;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.VirtualTime;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.VirtualFabric;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** A site without iSNS serves its own devices by the zoning that it last knew. */
class CutOffSiteTest {
    private static final String TRANSPARENT = "addressMode: transparent\n";
    private static final String UNKNOWN = "reject 0902";

    private final VirtualFabric fabric = new VirtualFabric();
    private final VirtualTime time = fabric.time;
    private String settings = "";
    private GatewaySite site;

    @BeforeEach
    void zone() throws IsnsException {
        fabric.stopIsns();
        fabric.startIsns(false);
        fabric.zone("db", "05", "06");
    }

    @AfterEach
    void dropConnections() {
        fabric.network.cutAll();
        time.settle();
        fabric.close();
    }

    private void start(String chosen) {
        settings = chosen;
        site = new GatewaySite(fabric, 1, settings);
    }

    private void startBehind(LesserIsns server) throws IOException {
        server.start(fabric);
        start(LesserIsns.SETTING);
    }

    /** The next run gets only what was on the disk at the kill. */
    private void killAndStart(Runnable meanwhile) {
        SavedAddresses addresses = site.addresses.saved;
        Optional<ZoningStore.Saved> zoning = site.zoning.saved();
        fabric.network.resetAllOf(site.portal.getAddress());
        site.gateway.stop();
        time.settle();
        meanwhile.run();
        site = new GatewaySite(fabric, 1, settings, addresses, zoning);
    }

    private void restart() {
        killAndStart(() -> {});
        time.advanceSeconds(2);
    }

    private static String find(ScriptedDevice viewer, String name) {
        viewer.take();
        return viewer.nameServer("0121", Frames.name(name));
    }

    private static void assertJoined(ScriptedDevice host, ScriptedDevice disk) {
        assertThat(find(host, disk.name)).isEqualTo("00" + disk.id);
        assertThat(find(disk, host.name)).isEqualTo("00" + host.id);
        String login = Frames.request(disk.id, host.id, 7, Frames.login("03", host.name));
        String accept = Frames.reply(host.id, disk.id, 7, Frames.login("02", disk.name));
        host.send(login);
        disk.send(accept);
        host.send(Frames.data(disk.id, host.id, "deadbeef"));
        assertThat(disk.take()).containsExactly(login, Frames.data(disk.id, host.id, "deadbeef"));
        assertThat(host.take()).containsExactly(accept);
    }

    private static void assertApart(ScriptedDevice one, ScriptedDevice other) {
        one.take();
        other.take();
        one.send(Frames.data(other.id, one.id, "deadbeef"));
        other.send(Frames.data(one.id, other.id, "deadbeef"));
        assertThat(one.take()).isEmpty();
        assertThat(other.take()).isEmpty();
    }

    private List<String> soon(ScriptedDevice device) {
        time.advanceMillis(50);
        return device.take().stream().map(frame -> frame.substring(48)).toList();
    }

    private Finding why(String one, String other) {
        return fabric.await(Diagnosis.of(site.gateway, Wwn.parse(Frames.name(one)), Wwn.parse(Frames.name(other))))
                .get(2);
    }

    @ParameterizedTest
    @CsvSource({"translation, false", "translation, true", "transparent, false", "transparent, true"})
    void portsThatNeverLoggedInHereFindEachOtherAndNoticeNothingWhenIsnsReturns(String mode, boolean restarted) {
        start("addressMode: " + mode + "\n");
        fabric.stopIsns();
        time.advanceSeconds(200);
        if (restarted) restart();

        ScriptedDevice host = site.device("05").subscribe();
        ScriptedDevice stranger = site.device("07").subscribe();
        ScriptedDevice disk =
                new ScriptedDevice(time, site.otherPort, "06").logIn().subscribe();
        assertThat(soon(host)).containsExactly("6104000800" + disk.id);
        disk.nameServer("0217", "00" + disk.id + "00000100 00*28");
        assertThat(soon(host)).containsExactly("6104000800" + disk.id);
        assertThat(host.nameServer("0171", "00000008")).isEqualTo("80" + disk.id);
        assertThat(stranger.take()).isEmpty();
        assertJoined(host, disk);
        assertThat(find(stranger, "06")).isEqualTo(UNKNOWN);
        assertApart(stranger, disk);

        fabric.resumeIsns(false);
        time.advanceSeconds(60);
        assertThat(fabric.admin().ports()).hasSize(3);
        assertThat(site.gateway.isns().warnings()).isEmpty();
        assertThat(List.of(host, disk, stranger)).allMatch(device -> device.received.isEmpty() && !device.cleared);
        host.send(Frames.data(disk.id, host.id, "deadbeef"));
        assertThat(disk.take()).hasSize(1);
    }

    @ParameterizedTest
    @EnumSource(names = {"NONE", "RELEASE_1"})
    void openZoningIsRememberedToo(LesserIsns server) throws IOException {
        fabric.stopIsns();
        fabric.resumeIsns(true);
        startBehind(server);
        site.device("05");
        fabric.stopIsns();
        restart();

        assertJoined(site.device("0a"), site.device("0b"));
    }

    @Test
    void aPortThatLeavesAndReturnsIsAnnouncedEachTime() {
        start("");
        ScriptedDevice host = site.device("05").subscribe();
        ScriptedDevice disk = site.device("06");
        soon(host);
        fabric.stopIsns();
        assertThat(soon(host)).isEmpty();

        disk.ask("fffffe", "05000000 00" + disk.id + Frames.name("06"));
        assertThat(soon(host)).containsExactly("6104000800" + disk.id);
        assertThat(find(host, "06")).isEqualTo(UNKNOWN);
        disk.logIn();
        assertThat(soon(host)).containsExactly("6104000800" + disk.id);
        assertJoined(host, disk);
    }

    @Test
    void aSilentServerHoldsANewDeviceUpForOneSecond() {
        start("");
        ScriptedDevice disk = site.device("06");
        fabric.network.silence(VirtualFabric.ISNS);
        ScriptedDevice host = site.device("05");
        time.advanceSeconds(1);

        assertJoined(host, disk);
    }

    @ParameterizedTest
    @EnumSource
    void aZoneThatWasRemovedJustBeforeTheCutStaysRemoved(LesserIsns server) throws Exception {
        startBehind(server);
        ScriptedDevice host = site.device("05");
        ScriptedDevice disk = site.device("06");
        fabric.admin().deleteZone("db");
        time.settle();
        fabric.stopIsns();

        assertApart(host.logIn(), disk.logIn());
        restart();
        assertApart(site.device("05"), site.device("06"));
    }

    @Test
    void theNoticeOfAZoneChangeSufficesThoughNoQueryGetsThroughAfterIt() throws IsnsException {
        start("");
        ScriptedDevice host = site.device("05");
        ScriptedDevice disk = site.device("06");
        fabric.zone("unused", "0a", "0b");
        fabric.network.setDelay(Duration.ofMillis(10));
        fabric.admin().importZoning(new Zoning(List.of(), List.of()));
        time.advanceMillis(10);
        fabric.network.silence(VirtualFabric.ISNS);

        assertApart(host, disk);
        assertThat(site.zoning.saved().orElseThrow().map().zones()).isEmpty();
    }

    @Test
    void againstRelease1ACutBeforeTheReasonIsKnownCountsAsAZoneChange() throws Exception {
        startBehind(LesserIsns.RELEASE_1);
        ScriptedDevice host = site.device("05");
        ScriptedDevice disk = site.device("06");
        fabric.network.slowDown(
                Set.of(site.portal.getAddress(), LesserIsns.ADDRESS.getAddress()), Duration.ofMillis(10));
        fabric.admin().deleteZone("db");
        time.advanceMillis(35);
        fabric.stopIsns();
        time.advanceSeconds(1);

        assertApart(host, disk);
        assertApart(host.logIn(), disk.logIn());
    }

    @Test
    void release1TellsTheZonesOfPortsThatAreLoggedInAndIsAskedAgain() throws Exception {
        fabric.zone("old", "05", "07");
        fabric.zone("unheard-of", "0a", "0b");
        startBehind(LesserIsns.RELEASE_1);
        site.device("05");
        fabric.admin().deleteZone("old");
        time.advanceSeconds(10);
        fabric.stopIsns();
        restart();

        ScriptedDevice host = site.device("05");
        assertJoined(host, site.device("06"));
        assertApart(host, site.device("07"));
        assertApart(site.device("0a"), site.device("0b"));
    }

    @Test
    void anotherMakeTellsOnlyWhichPortsHaveSeenEachOther() throws Exception {
        fabric.zone("db", "05", "06", "07");
        startBehind(LesserIsns.OTHER_MAKE);
        site.device("05");
        site.device("06").ask("fffffe", "05000000 00010200" + Frames.name("06"));
        fabric.stopIsns();
        restart();

        ScriptedDevice host = site.device("05");
        assertJoined(host, site.device("06"));
        assertApart(host, site.device("07"));
    }

    @Test
    void whenIsnsReturnsItsWordReplacesTheRememberedZoning() throws IsnsException {
        start("");
        Runnable heal = fabric.network.partition(Set.of(site.portal.getAddress(), VirtualFabric.ISNS.getAddress()));
        time.advanceSeconds(200);
        fabric.zone("db", "05", "07");
        ScriptedDevice host = site.device("05");
        ScriptedDevice before = site.device("06");
        ScriptedDevice after = site.device("07");
        assertJoined(host, before);
        assertApart(host, after);

        heal.run();
        time.advanceSeconds(8);
        assertApart(host, before);
        assertJoined(host, after);
    }

    @Test
    void aStartWaitsForEveryListedServerBeforeItUsesTheSavedZoning() throws IsnsException {
        start("isns: {servers: [127.0.0.97, 127.0.0.99]}\n");
        time.advanceSeconds(1);
        killAndStart(() -> fabric.network.silence(VirtualNetwork.address("127.0.0.97", 3205)));
        fabric.admin().deleteZone("db");
        ScriptedDevice host = site.device("05");
        ScriptedDevice disk = site.device("06");

        for (int tenths = 0; tenths < 50; tenths++) {
            assertApart(host, disk);
            time.advanceMillis(100);
        }
        assertThat(site.gateway.problems()).isEmpty();
    }

    @Test
    void aSlowServerIsNoReasonToUseItEither() throws IsnsException {
        start("");
        killAndStart(() -> fabric.network.setDelay(Duration.ofMillis(700)));
        fabric.admin().deleteZone("db");
        ScriptedDevice host = site.device("05");
        ScriptedDevice disk = site.device("06");

        for (int tenths = 0; tenths < 80; tenths++) {
            assertApart(host, disk);
            time.advanceMillis(100);
        }
        assertThat(site.gateway.problems()).isEmpty();
    }

    @Test
    void whatWasLearntFromOtherServersIsNotUsed() {
        start(TRANSPARENT);
        settings = TRANSPARENT + "isns: {servers: 127.0.0.97}\n";
        try (LogLines log = new LogLines()) {
            restart();
            assertThat(log.lines()).anyMatch(line -> line.contains("came from other iSNS servers (127.0.0.99:3205)"));
        }
        time.advanceSeconds(20);

        assertThat(site.gateway.isns().rememberedZoning()).isEmpty();
        assertThat(site.gateway.domain()).isEmpty();
    }

    @Test
    void aGatewayThatIsnsRefusesDoesNotFallBackOnItsSavedZoning() {
        start("");
        GatewaySite twin = new GatewaySite(fabric, 1, "portal: 127.0.0.7\n", site.addresses.saved, site.zoning.saved());
        time.advanceSeconds(20);

        assertApart(twin.device("05"), twin.device("06"));
    }

    @Test
    void ifTheSavedDomainWentToAnotherGatewayDevicesLogInAgainWhenIsnsReturns() {
        start(TRANSPARENT);
        fabric.stopIsns();
        restart();
        ScriptedDevice host = site.device("05");
        time.advanceSeconds(10);
        fabric.startIsns(false);
        assertThat(new GatewaySite(fabric, 240, TRANSPARENT).device("07").id).isEqualTo(host.id);
        time.advanceSeconds(5);

        assertThat(host.cleared).isTrue();
    }

    @Test
    void aPortThatIsnsHasRefusedStaysAlone() {
        start("");
        new GatewaySite(fabric, 2).device("06");
        ScriptedDevice impostor = site.device("06");
        fabric.stopIsns();

        assertApart(site.device("05"), impostor);
    }

    @Test
    void aPortThatTheCertificateDoesNotListStaysAlone() throws IsnsException {
        fabric.zone("db", "05", "06", "07");
        Set<Wwn> listed = Set.of(Wwn.parse(Frames.name("05")), Wwn.parse(Frames.name("06")));
        fabric.network.prove(
                "127.0.0.1", new PeerIdentity.Certified(Optional.of(Wwn.parse("1000525400fe0001")), false, listed));
        start("");
        fabric.stopIsns();
        restart();

        ScriptedDevice host = site.device("05");
        assertApart(host, site.device("07"));
        assertJoined(host, site.device("06"));
    }

    @Test
    void aNewPortTakesTheNameOfARemoteOneOnlyWhenThatIsGone() {
        start("");
        ScriptedDevice host = site.device("05");
        GatewaySite far = new GatewaySite(fabric, 2);
        ScriptedDevice disk = far.device("06");
        host.send(Frames.request("020100", host.id, 7, Frames.login("03", "05")));
        fabric.stopIsns();
        ScriptedDevice twin = site.device("06");
        time.advanceSeconds(30);
        assertApart(host, twin);
        assertThat(find(host, "06")).isEqualTo("00020100");

        disk.take();
        disk.ask("fffffe", "05000000 00" + disk.id + Frames.name("06"));
        time.advanceSeconds(17);
        assertJoined(host, twin);
    }

    @Test
    void aZoningOfManyMessagesArrivesWholeAndSoDoesALargeChange() throws IsnsException {
        IntFunction<Zoning> fiveLargeZones = first -> new Zoning(
                IntStream.range(first, first + 5)
                        .mapToObj(zone -> new Zoning.ZoneEntry(
                                zone,
                                "z" + zone,
                                0,
                                LongStream.range(0, 1100)
                                        .mapToObj(port -> new Wwn((2L << 60) + (port << 8) + zone))
                                        .toList(),
                                List.of(),
                                List.of()))
                        .toList(),
                List.of(new Zoning.SetEntry(
                        1,
                        "all",
                        true,
                        IntStream.range(first, first + 5)
                                .mapToObj(zone -> "z" + zone)
                                .toList())));
        fabric.admin().importZoning(fiveLargeZones.apply(2));
        start("");
        assertThat(site.zoning.saved().orElseThrow().map().zones()).containsOnlyKeys(2, 3, 4, 5, 6);

        fabric.admin().importZoning(fiveLargeZones.apply(5));
        time.settle();
        ZoningStore.Saved saved = site.zoning.saved().orElseThrow();
        assertThat(saved.whole()).isTrue();
        assertThat(saved.map().zones()).containsOnlyKeys(5, 6, 7, 8, 9);
        assertThat(saved.map().zones().values()).allMatch(members -> members.size() == 1100);
    }

    @Test
    void ofAZoningBeyondTheLimitOnlyTheZonesOfOwnPortsAreRemembered() throws IsnsException {
        Outside.requireThoroughRun();
        List<Wwn> many = LongStream.rangeClosed(1, 16_384).mapToObj(Wwn::new).toList();
        start("");
        ScriptedDevice host = site.device("05");
        for (int zone = 0; zone < 16; zone++) fabric.admin().putZone("large-" + zone, many);
        time.settle();
        fabric.stopIsns();

        assertThat(site.zoning.saved().orElseThrow().map().zones()).containsOnlyKeys(2);
        assertJoined(host, site.device("06"));
    }

    @Test
    void theLogTheWarningsAndWhySayThatTheZoningIsRememberedAndHowOldItIs() {
        start("");
        fabric.stopIsns();
        time.advanceSeconds(600);
        String words = "the remembered zoning, which iSNS last confirmed 10 min ago";
        try (LogLines log = new LogLines()) {
            restart();
            assertThat(log.lines()).contains("Without iSNS, the gateway serves its own devices by " + words);
        }
        Stream.of("05", "06", "07").forEach(site::device);

        assertThat(site.gateway.isns().warnings()).singleElement().asString().endsWith(words);
        assertThat(why("05", "06").detail()).isEqualTo("they see each other by " + words);
        assertThat(why("05", "07").detail()).isEqualTo("they do not see each other by " + words);
        assertThat(why("05", "07").verdict()).isEqualTo(Finding.Verdict.BROKEN);
    }

    @Test
    void aStopWaitsForTheLastSave() throws IsnsException {
        start("");
        site.zoning.delay = Duration.ofMillis(300);
        fabric.zone("db", "05", "07");
        fabric.zone("db", "05");
        fabric.await(site.gateway.stop());

        assertThat(site.zoning.saved().orElseThrow().map().zones()).isEmpty();
    }
}
