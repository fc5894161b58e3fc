package ifcp.server.uplink;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.FcAddress;
import ifcp.fabric.uplink.UplinkReport.Device;
import ifcp.server.fixture.GatewaySite;
import ifcp.testing.Hex;
import ifcp.testing.Outside;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Our switch, with its answers changed to those that a switch of another make may give. */
class OtherMakeTest extends AttachedSites {
    private static final String UNZONED_QUERY = "01000000fa0200000121";
    private static final String GID_PN = "01000000fc0200000121";

    /** Where these begin in the text of an untagged FCoE frame. */
    private static final int HEADER = 56;

    private static final int PAYLOAD = HEADER + 48;

    @BeforeAll
    static void takesSeconds() {
        Outside.requireThoroughRun();
    }

    private void toGateway(String frame) {
        String to = hex(frame).substring(2, 8);
        san.ethernet.inject("0efc00%s %012x 8906 00*13 2e %s 42000000".formatted(to, san.mac, Hex.withCrc(frame)));
    }

    /** Answers a Common Transport request in the switch's place, with one frame for each part. */
    private String answer(String request, String... parts) {
        for (int i = 0; i < parts.length; i++) {
            boolean last = i == parts.length - 1;
            String from = request.substring(HEADER + 2, HEADER + 8);
            String to = request.substring(HEADER + 10, HEADER + 16);
            String frame = "03%s 00%s 20%s 0000%04x %s0001 00000000 %s"
                    .formatted(
                            to,
                            from,
                            last ? "980000" : "800000",
                            i,
                            request.substring(HEADER + 32, HEADER + 36),
                            parts[i]);
            san.ethernet.inject("0efc00%s %012x 8906 00*13 %s %s %s000000"
                    .formatted(to, san.mac, i == 0 ? "2e" : "36", Hex.withCrc(frame), last ? "42" : "41"));
        }
        return null;
    }

    private String reject(String request, String reason) {
        return answer(request, request.substring(PAYLOAD, PAYLOAD + 16) + "80010000 00" + reason + "00");
    }

    private static String edited(String frame, UnaryOperator<String> edit) {
        String changed = edit.apply(frame);
        return !frame.startsWith("8906", 24)
                ? changed
                : changed.substring(0, HEADER)
                        + Hex.withCrc(changed.substring(HEADER, changed.length() - 16))
                        + changed.substring(changed.length() - 8);
    }

    private static boolean isRscn(String frame) {
        return frame.contains("00fffffd0129");
    }

    private void rscn(String to, String page) {
        toGateway(Frames.request(to, "fffffd", 0x77, "61040008" + page));
    }

    private String ownAddress() {
        return FcAddress.format(report(uplink).joined().orElseThrow().portId());
    }

    private void logOut(ScriptedDevice device) {
        device.send(Frames.request("fffffe", device.id, 3, "05000000 00" + device.id + Frames.name(device.name)));
    }

    private void buildWithAHiddenTwin() {
        build(false, "");
        san.zone("gateway", List.of(HOST, uplinkName(1)));
        san.device("09");
    }

    private String attachInOneZone() {
        build(false, "");
        san.zone("gateway", List.of(HOST, uplinkName(1)));
        san.zone("data", List.of(HOST, DISK));
        join();
        return logIn(host, disk).getFirst();
    }

    @ParameterizedTest
    @CsvSource({UNZONED_QUERY + ", 0500", UNZONED_QUERY + ", 0d00", "22fffffa00, 0500"})
    void aManagementServerThatIsBusyAtFirstStillShowsADuplicate(String request, String reason) {
        buildWithAHiddenTwin();
        AtomicBoolean first = new AtomicBoolean(true);
        meddler = frame -> {
            if (!frame.contains(request) || !first.getAndSet(false)) return frame;
            if (request.equals(UNZONED_QUERY)) return reject(frame, reason);
            int exchange = Integer.parseInt(frame, HEADER + 32, HEADER + 36, 16);
            toGateway(Frames.reply(
                    frame.substring(HEADER + 10, HEADER + 16), "fffffa", exchange, Frames.rejection(reason)));
            return null;
        };
        join();
        assertThat(first).isFalse();
        assertThat(sent(FDISC)).isZero();
        assertThat(why(HOST, DISK).detail()).contains("already has this WWPN");
    }

    @Test
    void oneLostAnswerOfTheUnzonedNameServerLetsNoDuplicateIn() {
        buildWithAHiddenTwin();
        join();
        AtomicBoolean first = new AtomicBoolean(true);
        meddler = frame -> frame.contains(UNZONED_QUERY) && first.getAndSet(false) ? null : frame;
        run(40);
        assertThat(first).isFalse();
        assertThat(sent(FDISC)).isZero();
    }

    @Test
    void aManagementServerThatWasSilentIsTriedAgain() {
        build(false, "");
        meddler = frame -> frame.contains("22fffffa00") ? null : frame;
        join();
        assertThat(report(uplink).devices()).map(Device::state).containsExactly(Device.State.NOT_FOUND);
        meddler = UnaryOperator.identity();
        run(120);
        assertThat(report(uplink).devices()).map(Device::state).containsExactly(Device.State.NOT_ZONED);
    }

    @ParameterizedTest
    @ValueSource(strings = {"0d00", "0700"})
    void aRejectThatSaysNothingOfThePortEndsNoLoginAndFreesNoName(String reason) {
        attach();
        String proxy = logIn(host, disk).getFirst();
        meddler = frame -> frame.contains(GID_PN) ? reject(frame, reason) : frame;
        far.device("0a");
        rscn(proxy, "03000000");
        rscn(ownAddress(), "03000000");
        run(10);
        assertThat(near.gateway.sessions().openCount()).isOne();
        assertThat(sent(FDISC)).isOne();
        meddler = UnaryOperator.identity();
        run(20);
        assertThat(san.logins()).containsKey(wwn("0a"));
        assertThat(portOf(uplink).problem()).isEmpty();
    }

    @Test
    void proxiesThatTheNameServerDoesNotServeAskEverMoreRarely() {
        attach();
        meddler = frame -> frame.contains("01000000fc0200000217") ? reject(frame, "0900") : frame;
        wire.clear();
        register(far.device("0a"), 1);
        run(100);
        assertThat(sent("22fffffc00")).as("after 0, 5, 15, 35, 65 and 95 s").isEqualTo(6);
    }

    @Test
    void optionalCommandsAndOurTypesMayAllBeRejected() {
        build(true, "");
        Pattern optional = Pattern.compile(
                "01000000(fa..0000|fc020000(0118|011c|011f|0139|0218|021f|0239|0172.{18}e|0217.{80}[48]000))");
        meddler = frame -> optional.matcher(frame).find() ? reject(frame, "0b00") : frame;
        join();
        assertThat(host.nameServer("0117", "00" + host.addressOf("09"))).isEqualTo(hex("00000100 00*28"));
        assertThat(portOf(uplink).problem()).isEmpty();
        assertTalk(host, disk);
    }

    @Test
    void aListInSeveralFramesIsReadWhole() {
        build(true, "");
        meddler = frame -> frame.contains("017200000000000000000008")
                ? answer(
                        frame,
                        "01000000 fc020000 80020000 00000000 00020100 00000000",
                        Frames.name("21") + "80020200",
                        "00000000" + Frames.name("22"))
                : frame;
        join();
        assertThat(report(uplink).devices()).map(Device::portName).containsExactly(HOST, wwn("21"), wwn("22"));
    }

    @ParameterizedTest
    @CsvSource({"010101ff, 0", "0201ffff, 0", "03000000, 0", "14010100, 0", "00010100, 400"})
    void everyFormOfRscnMakesAZoneEndEvenAfterABurstOfOthers(String page, int others) {
        String proxy = attachInOneZone();
        meddler = frame -> isRscn(frame) ? null : frame;
        san.zone("data", List.of(HOST));
        rscn(proxy, "02020000");
        run(1);
        assertThat(near.gateway.sessions().openCount()).isOne();
        for (int i = 0; i < others; i++) rscn(proxy, "0002%04x".formatted(i));
        rscn(proxy, page);
        run(1);
        assertThat(near.gateway.sessions().openCount()).isZero();
    }

    @Test
    void aDeviceWhoseAddressAProxyHasGotIsNoLongerExported() {
        attach();
        run(3);
        meddler = frame -> isRscn(frame) ? null : edited(frame, text -> swap(text, host.id, "010400"));
        logOut(host);
        register(far.device("0a"), 1);
        run(1);
        assertThat(report(uplink).proxies().getLast().portId()).hasValue(0x010100);
        rscn(ownAddress(), "00" + host.id);
        run(1);
        assertThat(loginsAt(near)).isEmpty();
    }

    @Test
    void aDeviceIsFollowedToANewAddressThatAloneIsAnnounced() {
        attach();
        run(3);
        meddler = frame -> edited(frame, text -> swap(text, host.id, "017700"));
        rscn(ownAddress(), "00017700");
        run(3);
        assertThat(report(uplink).devices().getFirst().portId()).hasValue(0x017700);
        assertTalk(host, disk);
    }

    private static String swap(String text, String one, String other) {
        return Pattern.compile("\\G((?:..)*?)(%s|%s)".formatted(one, other))
                .matcher(text)
                .replaceAll(found -> found.group(1) + (found.group(2).equals(one) ? other : one));
    }

    @Test
    void twoClearedProxiesMayGetEachOthersAddresses() {
        attach();
        ScriptedDevice second = register(far.device("0a"), 1);
        run(1);
        String ofDisk = logIn(host, disk).getFirst();
        String ofSecond = logIn(host, second).getFirst();
        Map.of("09", ofDisk, "0a", ofSecond).forEach((name, id) -> {
            san.ethernet.inject("%012x 020000000101 8914 10000002 0001 000d 8000 090b0000 %s 0202 0efc00%s"
                    .formatted(
                            san.mac, Frames.request("fffffe", id, 0x99, "05000000 00" + id + Frames.name(name)), id));
            san.ethernet.inject(
                    "020000000101 %012x 8914 10000003 0002 000a 0000 0202%1$012x 04030000%016x 0b05 0efc00%s 00%3$s %s"
                            .formatted(san.mac, san.name.bits(), id, Frames.name(name)));
        });
        run(1);
        meddler = frame -> edited(frame, text -> swap(text, ofDisk, ofSecond));
        run(3);
        assertThat(report(uplink).proxies())
                .map(proxy -> FcAddress.format(proxy.portId().orElseThrow()))
                .containsExactly(ofSecond, ofDisk);
        toGateway(Frames.data(ofDisk, host.id, "bad0bad0"));
        run(1);
        assertThat(second.take()).noneMatch(frame -> frame.contains("bad0bad0"));
        assertThat(disk.take()).noneMatch(frame -> frame.contains("bad0bad0"));
        assertTalk(host, disk);
        assertThat(second.take()).noneMatch(frame -> frame.contains("c0ffee"));
    }

    @Test
    void withoutOurTypesAProxyThatASecondGatewayListsDoesNotOutliveItsPort() {
        build(true, "");
        meddler = frame -> edited(frame, text -> text.replaceAll("(fc0200000217.{80})8000", "$10000"));
        join();
        GatewaySite second = new GatewaySite(fabric, 3);
        Cable other = cable(second, san, 2, DISK);
        run(10);
        assertThat(report(other).devices()).map(Device::state).contains(Device.State.REFUSED);
        String proxy = logIn(host, disk).getFirst();

        // The proxy must stay until this write is stale. Meanwhile the second gateway finds the name free in iSNS.
        fabric.network.partition(Set.of(near.portal.getAddress(), far.portal.getAddress()));
        host.send("06 %s 00 %s 08 290000 00 00 0000 0003 ffff 00000000 00*11 01 2a 00*15 00000200"
                .formatted(proxy, host.id));
        logOut(disk);
        run(30);
        assertThat(san.logins()).doesNotContainKey(DISK);
        assertThat(loginsAt(second)).isEmpty();
    }
}
