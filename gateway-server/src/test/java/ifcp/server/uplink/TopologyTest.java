package ifcp.server.uplink;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.fabric.uplink.UplinkReport;
import ifcp.server.diagnosis.Finding;
import ifcp.server.fixture.GatewaySite;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.SanSwitch;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.wan.WanPolicy;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Several switches, uplinks, gateways and kinds of port together. */
class TopologyTest extends AttachedSites {
    private void assertPayloadsAreTranslated(ScriptedDevice one, ScriptedDevice other) {
        List<String> known = logIn(one, other);
        String otherThere = known.getFirst();
        String oneThere = known.getLast();
        one.send(Frames.request(otherThere, one.id, 0x20, "13000000 00" + one.id + "00030004"));
        time.advanceMillis(100);
        assertThat(other.take())
                .containsExactly(Frames.request(other.id, oneThere, 0x20, "13000000 00" + oneThere + "00030004"));
        other.send(Frames.reply(
                oneThere, other.id, 0x20, "02000000 00030004 00%s 00%s 00*8".formatted(oneThere, other.id)));
        time.advanceMillis(100);
        assertThat(one.take())
                .containsExactly(Frames.reply(
                        one.id, otherThere, 0x20, "02000000 00030004 00%s 00%s 00*8".formatted(one.id, otherThere)));
    }

    @Test
    void addressesInPayloadsAreThoseOfEachSide() {
        attach();
        assertPayloadsAreTranslated(host, disk);
        assertPayloadsAreTranslated(disk, host);
    }

    @Test
    void aDeviceOfTheSameGatewayIsReachedAlthoughItHasTheSameAddress() {
        closeZoning();
        attach();
        ScriptedDevice own = register(near.device("07"), 1);
        ScriptedDevice bystander = near.device("08");
        zone("05", "07", "08");
        run(1);
        // The gateway's own ports know the host by an address of the gateway, and the switch's addresses overlap these.
        assertThat(own.addressOf("05")).isEqualTo("010100");
        assertThat(host.addressOf("07")).isEqualTo(bystander.id);
        assertTalk(host, own);
        assertPayloadsAreTranslated(host, own);
        assertPayloadsAreTranslated(own, host);
        assertThat(bystander.take()).isEmpty();
        assertThat(near.gateway.sessions().opened()).isZero();
        assertThat(why(wwn("07"), HOST).verdict()).isEqualTo(Finding.Verdict.OK);

        String proxy = host.addressOf("07");
        zone("05", "08");
        run(1);
        assertThat(host.take()).containsExactly(Frames.logoutOnBehalf(host.id, proxy, "07"));
        own.take();
        assertThat(own.nameServer("0121", Frames.name("05"))).isEqualTo("reject 0902");
        assertThat(san.logins()).doesNotContainKey(wwn("07"));
    }

    @Test
    void bothSitesHaveASwitch() {
        attach();
        SanSwitch other = new SanSwitch(fabric, 2, 923, true);
        time.settle();
        ScriptedDevice array = register(other.device("0a"), 1);
        Cable farUplink = cable(far, other, 2, wwn("0a"));
        run(4);
        assertThat(array.id).isEqualTo(host.id);
        assertThat(report(farUplink).joined().orElseThrow().at().vlan()).isEqualTo(923);
        assertTalk(host, array);
        assertPayloadsAreTranslated(array, host);
        other.close();
    }

    @Test
    void aGatewayDoesNotJoinItsOwnTwoFabrics() {
        attach();
        SanSwitch second = new SanSwitch(fabric, 2, 0, true);
        time.settle();
        ScriptedDevice secondPath = register(second.device("06"), 2);
        cable(near, second, 2, wwn("06"));
        run(4);
        assertTalk(host, disk);
        assertTalk(secondPath, disk);
        assertThat(san.logins()).doesNotContainKey(wwn("06"));
        assertThat(second.logins()).doesNotContainKey(HOST);
        assertThat(why(HOST, wwn("06")).detail()).contains("different fabrics");
        second.close();
    }

    @ParameterizedTest
    @CsvSource({"disabled, 2", "pulled, 24", "silent, 24"})
    void aProxyMovesWhenItsUplinkFailsAndStaysThere(String fault, int seconds) {
        attach();
        Cable second = cable(near, san, 2);
        run(10);
        assertThat(report(second).joined().orElseThrow().active()).isFalse();
        assertThat(sent(FDISC)).isOne();
        assertTalk(host, disk);
        near.gateway.ports().setEnabled(uplink.port(), !fault.equals("disabled"));
        uplink.station().setPulled(fault.equals("pulled"));
        uplink.station().silent = fault.equals("silent");
        // Behind a bridge the switch notices only that the keep-alives have stopped, and has the name until then.

        run(seconds);
        assertThat(report(second).proxies())
                .singleElement()
                .matches(proxy -> proxy.zonedWith().equals(List.of(HOST)));
        assertTalk(host, disk);

        near.gateway.ports().setEnabled(uplink.port(), true);
        uplink.station().setPulled(false);
        uplink.station().silent = false;
        run(10);
        assertThat(report(uplink).joined().orElseThrow().active()).isFalse();
        assertThat(sent(FDISC)).isEqualTo(2);
    }

    @Test
    void ofTwoGatewaysThatExportOneDeviceTheSecondTakesOver() {
        attach();
        GatewaySite second = new GatewaySite(fabric, 3);
        Cable other = cable(second, san, 2, HOST);
        run(30);
        assertThat(sent(FDISC)).isOne();
        assertThat(report(other).devices().getFirst().trouble().orElseThrow().cause())
                .contains("another gateway");
        assertTalk(host, disk);
        near.gateway.stop();
        run(15);
        assertTalk(host, disk);
        assertThat(second.gateway.sessions().openCount()).isOne();
    }

    @Test
    void twoGatewaysOnOneSwitchPresentEachNameOnceAndNotEachOthersDevices() {
        closeZoning();
        build(false, "");
        register(san.device("06"), 2);
        san.zone("first", List.of(HOST, DISK, uplinkName(1), uplinkName(2)));
        san.zone("second", List.of(wwn("06"), uplinkName(2)));
        uplink = cable(near, san, 1, HOST);
        Cable other = cable(new GatewaySite(fabric, 3), san, 2, wwn("06"));
        run(5);
        zone("05", "06", "09");
        run(30);
        assertThat(sent(FDISC)).isOne();
        assertThat(report(other).proxies())
                .hasSize(2)
                .allMatch(proxy -> proxy.state() == UplinkReport.ProxyPort.State.DUPLICATE);
        assertThat(why(HOST, wwn("06")).detail()).contains("another gateway exports it");
        assertTalk(host, disk);
    }

    @Test
    void writesAreAcceleratedAndASlowLinkPausesTheSwitch() {
        build(true, "wan: {writeAcceleration: true, rateLimit: 2Mbit/s}");
        join();
        String proxy = logIn(host, disk).getFirst();
        assertThat(near.gateway.sessions().live().getFirst().has(WanPolicy.ACCELERATION))
                .isTrue();
        for (int i = 0; i < 500; i++) host.queue(Frames.data(proxy, host.id, "ab*2048"));
        run(6);
        assertThat(san.ethernet.pauseFrames).isPositive();
        assertThat(disk.take()).hasSize(500);
        assertThat(portOf(uplink).traffic().bytesReceived()).isGreaterThan(500 * 2048);
    }

    @Test
    void aBroadcastStaysOutOfTheSwitch() {
        attach();
        ScriptedDevice own = near.device("07");
        run(1);
        wire.clear();
        own.send(Frames.data("ffffff", own.id, "c0ffee00"));
        assertThat(sent("c0ffee00")).isZero();
        assertThat(near.discards.snapshot()).doesNotContainKey(DiscardReason.DEVICE_GONE);
    }
}
