package ifcp.server.uplink;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.fabric.uplink.UplinkReport.ProxyPort;
import ifcp.fabric.uplink.UplinkReport.ProxyPort.State;
import ifcp.isns.codec.IsnsException;
import ifcp.server.diagnosis.Finding;
import ifcp.server.gateway.PortReport;
import ifcp.testing.Hex;
import ifcp.testing.Outside;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** When a remote port has a proxy, and what the proxy does to the fabric that it joins. */
class ProxyTest extends AttachedSites {
    @BeforeAll
    static void takesSeconds() {
        Outside.requireThoroughRun();
    }

    /** Answers each FDISC in the switch's place. */
    private String rejectFdisc(String frame) {
        if (!frame.contains(FDISC)) return frame;
        san.ethernet.inject(frame.substring(12, 24) + frame.substring(0, 12) + "8914 10000002 0002 0009 0000 08090000"
                + Frames.reply("000000", "fffffe", Integer.parseInt(frame, 88, 92, 16), Frames.rejection("0929")));
        return null;
    }

    private void addDisks(int count) {
        for (int i = 0; i < count; i++) far.device("%02x".formatted(0x10 + i));
    }

    @Test
    void aProxyComesAndGoesWithTheIsnsZoneAndWithItsPort() {
        closeZoning();
        attach();
        assertThat(san.logins()).doesNotContainKey(DISK);
        zone("05", "09");
        run(1);
        assertTalk(host, disk);
        zone("05");
        run(1);
        assertThat(san.logins()).doesNotContainKey(DISK);
        zone("05", "09");
        run(2);
        assertTalk(disk, host);
        disk.send(Frames.request("fffffe", disk.id, 3, "05000000 00" + disk.id + Frames.name("09")));
        run(1);
        assertThat(san.logins()).doesNotContainKey(DISK);
        assertThat(report(uplink).proxies()).isEmpty();
    }

    @Test
    void theSwitchsZoningHoldsForFramesOfTheRemotePortToo() {
        build(false, "");
        san.zone("gateway", List.of(HOST, uplinkName(1)));
        join();
        assertThat(report(uplink).proxies().getFirst().notZonedWith()).containsExactly(HOST);
        assertThat(why(HOST, DISK).link()).isEqualTo(Finding.Link.ZONED_AT_SWITCH);
        String alias = disk.addressOf("05");
        wire.clear();
        disk.send(Frames.request(alias, disk.id, 7, Frames.login("03", "09")));
        run(1);
        assertThat(disk.take()).singleElement().asString().contains("0100000000");
        assertThat(sent(Frames.login("03", "09"))).isZero();

        san.zone("data", List.of(HOST, DISK));
        run(1);
        assertTalk(host, disk);
        san.zone("data", List.of(HOST));
        run(1);
        assertThat(near.gateway.sessions().openCount()).isZero();
        assertThat(disk.take()).contains(Frames.logoutOnBehalf(disk.id, alias, "05"));
        assertThat(san.logins()).as("the proxy stays, so that it can be zoned").containsKey(DISK);
    }

    @Test
    void aLoginThatComesBeforeTheRouteWaitsForIt() {
        build(true, "");
        List<String> delayed = new ArrayList<>();
        meddler = frame -> frame.contains("0217000000000000" + "00010300") && delayed.add(frame) ? null : frame;
        uplink = cable(near, san, 1, HOST);
        time.advanceMillis(2500);
        String proxy = host.addressOf("09");
        host.send(Frames.request(proxy, host.id, 7, Frames.login("03", "05")));
        time.advanceMillis(500);
        assertThat(disk.take()).isEmpty();
        san.ethernet.inject(delayed.getFirst());
        time.advanceMillis(400);
        assertThat(disk.take()).singleElement().asString().endsWith(Frames.login("03", "05"));
        assertThat(host.take()).isEmpty();
    }

    @Test
    void aRemoteLoginThatComesBeforeTheProxyWaitsForIt() {
        build(true, "");
        List<String> delayed = new ArrayList<>();
        meddler = frame -> frame.contains(FDISC) && delayed.add(frame) ? null : frame;
        uplink = cable(near, san, 1, HOST);
        time.advanceMillis(2500);
        disk.send(Frames.request(disk.addressOf("05"), disk.id, 7, Frames.login("03", "09")));
        run(1);
        san.ethernet.inject(delayed.getFirst());
        time.advanceMillis(400);
        assertThat(host.take()).singleElement().asString().endsWith(Frames.login("03", "09"));
    }

    @Test
    void aDeviceThatBelievesInALoginWithAnEarlierProxyIsLoggedOut() {
        attach();
        String proxy = host.addressOf("09");
        host.send(Frames.data(proxy, host.id, "bad0bad0"));
        host.send(Frames.data(proxy, host.id, "bad0bad0"));
        assertThat(host.take()).containsExactly(Frames.logoutOnBehalf(host.id, proxy, "09"));
        assertThat(disk.take()).isEmpty();
    }

    @Test
    void aDeviceThatIsNotExportedIsAnsweredAndReachesNobody() {
        attach();
        ScriptedDevice stranger = san.device("06");
        String proxy = stranger.addressOf("09");
        assertThat(stranger.ask(proxy, "20100014 08000000 00*12")).isEqualTo(Frames.rejection("091e"));
        assertThat(stranger.ask(proxy, "05000000 00" + stranger.id + Frames.name("06")))
                .isEqualTo(Frames.ACCEPT);
        stranger.send(Frames.data(proxy, stranger.id, "bad0bad0"));
        stranger.send(Frames.data(proxy, stranger.id, "bad0bad0"));
        assertThat(stranger.take()).containsExactly(Frames.logoutOnBehalf(stranger.id, proxy, "09"));
        run(1);
        assertThat(disk.take()).isEmpty();
    }

    @Test
    void aNameThatTheFabricHasIsNotLoggedInUntilItsHolderLeaves() {
        build(true, "");
        ScriptedDevice twin = san.device("09");
        join();
        run(60);
        assertThat(sent(FDISC)).isZero();
        assertThat(why(HOST, DISK).detail()).contains("already has this WWPN at " + twin.id);
        twin.send(Frames.request("fffffe", twin.id, 3, "05000000 00" + twin.id + Frames.name("09")));
        run(1);
        assertTalk(host, disk);
    }

    @Test
    void theUnzonedNameServerIsAskedForANameBeyondTheZones() {
        build(false, "");
        san.zone("gateway", List.of(HOST, uplinkName(1)));
        ScriptedDevice twin = san.device("09");
        join();
        assertThat(sent(FDISC)).isZero();
        assertThat(why(HOST, DISK).detail()).contains("already has this WWPN at " + twin.id);
        host.sendCommonTransport("fffffa", "01000000 fa020000 01210000 00000000" + Frames.name("09"));
        assertThat(host.take())
                .as("a device gets no such answer")
                .singleElement()
                .asString()
                .endsWith("80010000000b0000");
    }

    @Test
    void whereTheSwitchHidesADuplicateItsRejectIsRespected() {
        build(false, "");
        san.zone("gateway", List.of(HOST, uplinkName(1)));
        ScriptedDevice twin = san.device("09");
        meddler = frame -> frame.contains("22fffffa00") ? null : frame;
        uplink = cable(near, san, 1, HOST);
        time.advanceMillis(4200);
        twin.send(Frames.reply(
                "fffffd", twin.id, 0xFFFF, "02" + twin.take().getLast().substring(50)));
        assertThat(why(HOST, DISK).detail()).contains("FDISC", "invalid port name");
        assertThat(twin.cleared).isFalse();
    }

    @Test
    void aRefusalIsShownAndBackedOffFrom() {
        build(true, "");
        meddler = this::rejectFdisc;
        join();
        assertThat(why(HOST, DISK).detail()).contains("FDISC", "reason 09, explanation 29 (no resources)");
        assertThat(portOf(uplink).problem().orElseThrow()).startsWith("up1 has no proxy for " + DISK);
        run(120);
        assertThat(sent(FDISC)).as("after 0, 2, 6, 14, 30, 62 and 122 s").isBetween(6L, 7L);
        meddler = UnaryOperator.identity();
        run(61);
        assertTalk(host, disk);
        assertThat(portOf(uplink).problem()).isEmpty();
    }

    @Test
    void manyRefusalsSlowAllProxiesDown() {
        closeZoning();
        build(true, "");
        addDisks(30);
        zone(Stream.concat(Stream.of("05"), IntStream.range(0x10, 0x10 + 30).mapToObj("%02x"::formatted))
                .toArray(String[]::new));
        meddler = this::rejectFdisc;
        join();
        run(120);
        assertThat(sent(FDISC)).isLessThan(20);
        assertThat(report(uplink).proxies()).hasSize(30).allMatch(proxy -> proxy.state() == State.REJECTED);
        meddler = UnaryOperator.identity();
        run(61);
        assertThat(report(uplink).proxies()).hasSize(30).allMatch(proxy -> proxy.state() == State.UP);
    }

    @Test
    void theLimitHoldsAndAFreedPlaceIsGivenToTheNext() {
        attach();
        uplink.export(2, HOST);
        addDisks(3);
        run(2);
        assertThat(report(uplink).proxies())
                .map(ProxyPort::state)
                .containsExactly(State.UP, State.UP, State.OVER_LIMIT, State.OVER_LIMIT);
        assertThat(why(HOST, wwn("12")).remedy()).contains("maxProxies");
        disk.send(Frames.request("fffffe", disk.id, 3, "05000000 00" + disk.id + Frames.name("09")));
        run(2);
        assertThat(san.logins()).containsOnlyKeys(HOST, uplink.name(), wwn("10"), wwn("11"));
        uplink.export(3, HOST);
        run(1);
        assertThat(san.logins()).containsKey(wwn("12"));
    }

    @Test
    void withoutNpivNothingIsExportedOrAsked() {
        build(true, "");
        meddler = frame ->
                frame.contains("891410000002000200") ? frame.replace("2020001030000840", "2020001010000840") : frame;
        join();
        assertThat(sent(FDISC)).isZero();
        assertThat(loginsAt(near)).isEmpty();
        assertThat(why(HOST, DISK).remedy()).contains("up1", "no NPIV");
    }

    @Test
    void withoutAForwarderThatIsTheCause() {
        build(true, "");
        san.stop(true);
        join();
        assertThat(portOf(uplink).state()).isEqualTo(PortReport.State.DOWN);
        assertThat(why(HOST, DISK).remedy()).contains("up1 finds no FCoE forwarder");
    }

    @Test
    void aProxyLogsInAgainWhenItsPortGetsAnotherNodeName() {
        attach();
        disk.nameServer("0213", "00" + disk.id + "10000000000000aa");
        run(3);
        assertThat(host.nameServer("0113", "00" + host.addressOf("09"))).isEqualTo("10000000000000aa");
        assertTalk(host, disk);
    }

    @Test
    void inACrowdTheSwitchTellsItsNameServiceOfEachProxyOnce() {
        attach();
        IntStream.range(0x40, 0x60).forEach(name -> san.device("%02x".formatted(name)));
        List<String> delayed = new ArrayList<>();
        meddler = frame -> frame.contains("021f0000") && delayed.add(frame) ? null : frame;
        uplink.export(1, HOST);
        register(far.device("0a"), 1);
        register(far.device("0b"), 1);
        uplink.export(2, HOST);
        time.advanceMillis(400);
        assertThat(host.nameServer("0121", Frames.name("0a"))).isEqualTo("reject 0902");
        san.ethernet.inject(delayed.getFirst());
        time.settle();
        assertThat(host.nameServer("011f", "00" + host.addressOf("0a"))).startsWith("0000000000000001");

        uplink.export(3, HOST);
        time.advanceMillis(600);
        assertThat(host.nameServer("0118", "00" + host.addressOf("0b")))
                .as("one that never finishes")
                .startsWith("0370310b");
    }

    @Test
    void aPortsOwnRscnReachesTheOtherSide() {
        attach();
        String proxy = host.addressOf("09");
        String alias = disk.addressOf("05");
        host.subscribe();
        disk.ask("fffffd", "61040008 00" + disk.id);
        run(2);
        assertThat(host.take()).singleElement().asString().endsWith("6104000800" + proxy);
        disk.subscribe();
        host.ask("fffffd", "61040008 00" + host.id);
        run(10);
        assertThat(disk.take()).singleElement().asString().endsWith("6104000800" + alias);
        assertThat(host.take()).isEmpty();
    }

    @Test
    void aSwitchThatProbesAProxyGetsAnswers() {
        attach();
        String proxy = host.addressOf("09");
        wire.clear();
        for (String payload : List.of(Frames.login("03", "fc"), "20100014 08000000 00*12", "05000000 00fffc01 00*8")) {
            san.ethernet.inject("0efc00%s %012x 8906 00*13 2e %s 42000000"
                    .formatted(proxy, san.mac, Hex.withCrc(Frames.request(proxy, "fffc01", 9, payload))));
        }
        time.settle();
        assertThat(wire).hasSize(3);
        assertThat(wire.get(1)).contains(Frames.reply("fffc01", proxy, 9, Frames.rejection("0b00")));
        assertThat(wire.getFirst())
                .contains(Frames.reply("fffc01", proxy, 9, Frames.ACCEPT), Frames.name("09") + "1000000000000009");
        assertThat(wire.getLast()).contains(Frames.reply("fffc01", proxy, 9, Frames.ACCEPT));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void twoHundredProxiesComeUpAndComeBackAfterTheSwitchRestarts(boolean inGoodOrder) throws IsnsException {
        closeZoning();
        build(false, "");
        san.zone("gateway", List.of(HOST, uplinkName(1)));
        for (int i = 0x10; i < 0x10 + 200; i++) {
            String name = "%02x".formatted(i);
            register(far.device(name), 1);
            fabric.zone("zone-" + name, "05", name);
            san.zone("zone-" + name, List.of(HOST, wwn(name)));
        }
        uplink = cable(near, san, 1, HOST);
        run(10);
        assertThat(report(uplink).proxies())
                .hasSize(200)
                .allMatch(proxy -> proxy.zonedWith().equals(List.of(HOST)));
        san.stop(inGoodOrder);
        run(1);
        san.start();
        run(1);
        host = register(san.device("05"), 2);
        // A forwarder of ours that was killed waits ten seconds before it clears the old logins.
        run(inGoodOrder ? 9 : 19);
        assertThat(host.nameServer("0172", "00000008")).hasSize(2 * 16 * 201);
        assertThat(report(uplink).proxies())
                .hasSize(200)
                .allMatch(proxy -> proxy.zonedWith().equals(List.of(HOST)));
    }
}
