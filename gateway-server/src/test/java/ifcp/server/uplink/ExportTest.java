package ifcp.server.uplink;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.FcAddress;
import ifcp.fabric.Echo;
import ifcp.fabric.fdmi.FdmiReport;
import ifcp.fabric.fdmi.FdmiText;
import ifcp.fabric.uplink.UplinkReport.Device;
import ifcp.server.diagnosis.Diagnosis;
import ifcp.server.diagnosis.Finding;
import ifcp.server.fixture.GatewaySite;
import ifcp.testing.Outside;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Which of a switch's devices other sites see, and how. */
class ExportTest extends AttachedSites {
    @BeforeAll
    static void takesSeconds() {
        Outside.requireThoroughRun();
    }

    @Test
    void nothingIsExportedUntilItIsListed() {
        build(true, "");
        uplink = cable(near, san, 1);
        run(4);
        assertThat(disk.nameServer("0121", Frames.name("05"))).isEqualTo("reject 0902");
        assertThat(san.logins()).containsOnlyKeys(HOST, uplink.name());
        assertThat(report(uplink).devices()).map(Device::state).containsExactly(Device.State.NOT_EXPORTED);
        assertThat(why(HOST, DISK).link()).isEqualTo(Finding.Link.EXPORTED);
        assertThat(why(DISK, HOST).remedy()).contains("export", "ifcp reload");

        uplink.export(10, HOST);
        run(1);
        assertTalk(host, disk);
        assertThat(fabric.await(Diagnosis.of(near.gateway, HOST, DISK)))
                .allMatch(finding -> finding.verdict() == Finding.Verdict.OK)
                .map(finding -> finding.link().label())
                .containsSubsequence("exported", "zoned", "proxy logged in", "zoned at switch", "session open");
    }

    @Test
    void eachSideSeesTheOthersNamesTypesAndFeatures() {
        attach();
        String atDisk = "00" + disk.addressOf("05");
        assertThat(disk.nameServer("0113", atDisk)).isEqualTo("1000000000000005");
        assertThat(disk.nameServer("0117", atDisk)).isEqualTo(hex("00000100 00*28"));
        assertThat(disk.nameServer("011f", atDisk)).isEqualTo(hex("00000000 00000002 00*120"));
        assertThat(disk.nameServer("0118", atDisk)).isEqualTo(hex("03703105 00*252"));
        assertThat(disk.nameServer("0139", "1000000000000005")).isEqualTo(hex("026e31 00*253"));
        String atHost = "00" + host.addressOf("09");
        assertThat(host.nameServer("0113", atHost)).isEqualTo("1000000000000009");
        assertThat(host.nameServer("0117", atHost)).isEqualTo(hex("00000100 00*24 00008000"));
        assertThat(host.nameServer("011f", atHost)).isEqualTo(hex("00000000 00000001 00*120"));
        assertThat(host.nameServer("0118", atHost)).isEqualTo(hex("03703109 00*252"));
        assertThat(host.nameServer("0139", "1000000000000009")).isEqualTo(hex("026e31 00*253"));

        host.nameServer("0218", "00" + host.id + "01 78");
        disk.nameServer("021f", "00" + disk.id + "00000308");
        run(1);
        assertThat(disk.nameServer("0118", atDisk)).startsWith("017800");
        assertThat(host.nameServer("011f", atHost)).startsWith("0000000000000003");
    }

    @Test
    void aDeviceThatComesLateOrLeavesIsFollowedByRscn() {
        attach();
        uplink.export(10, HOST, wwn("06"));
        run(1);
        assertThat(why(wwn("06"), DISK).detail()).contains("not logged in or not zoned at the switch");
        ScriptedDevice late = register(san.device("06"), 2);
        time.advanceMillis(500);
        assertTalk(late, disk);
        late.send(Frames.request("fffffe", late.id, 3, "05000000 00" + late.id + Frames.name("06")));
        run(1);
        assertThat(loginsAt(near)).containsExactly(HOST);
        assertThat(near.gateway.sessions().openCount()).isZero();
    }

    @Test
    void aDeviceMustBeZonedWithTheGatewaysOwnLogin() {
        build(false, "");
        join();
        assertThat(why(HOST, DISK).link()).isEqualTo(Finding.Link.ZONED_AT_SWITCH);
        assertThat(why(HOST, DISK).remedy()).contains(uplink.name().toString());
        san.zone("all", List.of(HOST, DISK, uplink.name()));
        run(1);
        assertTalk(host, disk);
    }

    @Test
    void aDeviceWithoutATypeIsExportedAtTheSecondLook() {
        attach();
        uplink.export(10, wwn("06"));
        san.device("06");
        run(1);
        assertThat(loginsAt(near)).isEmpty();
        run(4);
        assertThat(loginsAt(near)).containsExactly(wwn("06"));
    }

    @Test
    void aLostRscnIsMadeUpFor() {
        attach();
        uplink.export(10, HOST, wwn("06"));
        run(3);
        meddler = frame -> frame.contains("00fffffd0129") ? null : frame;
        register(san.device("06"), 2);
        run(60);
        assertThat(loginsAt(near)).containsExactly(HOST);
        run(60);
        assertThat(loginsAt(near)).containsExactly(HOST, wwn("06"));
    }

    @Test
    void aDeviceThatIsTakenOffTheListIsLoggedOutByTheProxyThatStays() {
        attach();
        ScriptedDevice other = register(san.device("06"), 2);
        uplink.export(10, HOST, wwn("06"));
        run(1);
        String proxy = logIn(host, disk).getFirst();
        uplink.export(10, wwn("06"));
        run(1);
        assertThat(host.take()).containsExactly(Frames.logoutOnBehalf(host.id, proxy, "09"));
        disk.take();
        host.send(Frames.data(proxy, host.id, "bad0bad0"));
        host.send(Frames.request(proxy, host.id, 7, Frames.login("03", "05")));
        run(1);
        assertThat(host.take()).containsExactly(Frames.reply(host.id, proxy, 7, Frames.rejection("0900")));
        assertThat(disk.take()).isEmpty();
        assertTalk(other, disk);

        uplink.export(10, HOST, wwn("06"));
        time.advanceMillis(500);
        assertThat(host.take())
                .as("the prompt for a device that has given up")
                .contains(Frames.logoutOnBehalf(host.id, proxy, "09"));
        assertTalk(host, disk);
    }

    @Test
    void aProxyIsNeverExported() {
        build(true, "");
        uplink = cable(near, san, 1, HOST, DISK);
        GatewaySite second = new GatewaySite(fabric, 3);
        Cable other = cable(second, san, 2, DISK, uplink.name());
        run(20);
        assertThat(loginsAt(near)).containsExactly(HOST);
        assertThat(loginsAt(second)).isEmpty();
        assertThat(report(other).devices())
                .filteredOn(device -> device.state() == Device.State.PROXY)
                .map(Device::portName)
                .containsExactly(DISK, uplink.name());
        assertTalk(host, disk);
    }

    @Test
    void anotherPortAtAnExportedAddressGetsNoLogin() {
        attach();
        String proxy = logIn(host, disk).getFirst();
        host.send(Frames.request(proxy, host.id, 8, Frames.login("03", "66")));
        host.send(Frames.data(proxy, host.id, "bad0bad0"));
        run(1);
        assertThat(disk.take()).noneMatch(frame -> frame.contains(Frames.name("66")) || frame.contains("bad0bad0"));
        run(6);
        assertTalk(host, disk);
    }

    @Test
    void aDeviceOnAnotherPortOfTheGatewayKeepsItsName() {
        build(true, "");
        ScriptedDevice twin = near.device("05");
        uplink = cable(near, san, 1, HOST);
        time.advanceMillis(2200);
        twin.send(Frames.reply(
                "fffffd", twin.id, 0xFFFF, "02" + twin.take().getLast().substring(50)));
        run(1);
        assertThat(twin.cleared).isFalse();
        assertThat(report(uplink).devices().getFirst().trouble().orElseThrow().cause())
                .contains("same WWPN");
    }

    @Test
    void anExportedDeviceIsPingedFromTheGatewaysOwnLogin() {
        attach();
        CompletableFuture<Optional<Echo.Outcome>> outcome =
                near.gateway.fabric().echo(HOST);
        time.settle();
        String own = FcAddress.format(report(uplink).joined().orElseThrow().portId());
        assertThat(host.take()).containsExactly(Frames.request(host.id, own, 0xFFFF, "10000000 69464350 00000001"));
        host.send(Frames.reply(own, host.id, 0xFFFF, "02000000 69464350 00000001"));
        assertThat(fabric.await(outcome)).contains(new Echo.Outcome.Answered(Duration.ZERO, true));
    }

    @Test
    void theGatewayRegistersItselfByFdmi() {
        attach();
        FdmiReport report = fabric.await(san.inspector().fdmi()).get(uplink.name());
        assertThat(Stream.of(FdmiText.HOST_NAME, FdmiText.MODEL, FdmiText.DRIVER_VERSION, FdmiText.DEVICE_NAME)
                        .flatMap(text -> report.text(text).stream()))
                .containsExactly("site-1", "iFCP gateway", "1.2", "up1");
    }

    @ParameterizedTest
    @ValueSource(strings = {"22fffffa00", "02fffffa00"})
    void aSilentManagementServerDoesNoHarm(String lost) {
        build(true, "");
        meddler = frame -> frame.contains(lost) ? null : frame;
        join();
        run(1);
        assertTalk(host, disk);
    }

    @Test
    void aNameServerThatFallsSilentEndsNoLoginAndIsReported() {
        attach();
        String proxy = logIn(host, disk).getFirst();
        meddler = frame -> frame.contains("fffffc00") ? null : frame;
        run(135);
        assertThat(portOf(uplink).problem().orElseThrow()).contains("no answer from the switch's name server");
        host.send(Frames.data(proxy, host.id, "c0ffee00"));
        run(1);
        assertThat(disk.take()).singleElement().asString().endsWith("c0ffee00");
        meddler = UnaryOperator.identity();
        run(20);
        assertThat(portOf(uplink).problem()).isEmpty();
    }
}
