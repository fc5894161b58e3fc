package ifcp.fabric.fdmi;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.core.Wwn;
import ifcp.fabric.FabricInspector;
import ifcp.isns.codec.IsnsException;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.SwitchFixture;
import ifcp.testing.fabric.SwitchSite;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FdmiTest extends SwitchFixture {
    private static final String GRHL = "0100";
    private static final String GHAT = "0101";
    private static final String GRPL = "0102";
    private static final String GPAT = "0110";
    private static final String RHBA = "0200";
    private static final String RHAT = "0201";
    private static final String RPRT = "0210";
    private static final String RPA = "0211";
    private static final String DHBA = "0300";
    private static final String DHAT = "0301";
    private static final String DPRT = "0310";
    private static final String DPA = "0311";

    private static final String OWN = "2000000000000005";
    private static final String OTHER = "2000000000000006";
    private static final String ONLY_OWN = "00000001" + OWN;
    /** A node name, the model "X1", and FDMI 2's vendor identifier "ACME". */
    private static final String ADAPTER =
            hex("00000003 0001000c 1000000000000005 00040008 58310000 00e0000c 41434d45 00000000");
    /** The host name "db1", and FDMI 2's number of discovered ports. */
    private static final String PORT = hex("00000002 00060008 64623100 01020008 00000000");

    private void register() {
        assertThat(device.fdmi(RHBA, OWN + ONLY_OWN + ADAPTER)).isEmpty();
        assertThat(device.fdmi(RPA, OWN + PORT)).isEmpty();
    }

    private void assertRegistered(ScriptedDevice asking) {
        assertThat(asking.fdmi(GHAT, OWN)).isEqualTo(ONLY_OWN + ADAPTER);
        assertThat(asking.fdmi(GPAT, OWN)).isEqualTo(PORT);
    }

    private Optional<String> shown(String port, FdmiText attribute) {
        return Optional.ofNullable(
                        fabric.await(new FabricInspector(site.switching).fdmi()).get(Wwn.parse(port)))
                .flatMap(report -> report.text(attribute));
    }

    private void sendPart(int sof, boolean last, int count, String payload) {
        device.send(
                sof,
                "02 fffffa 00 %s 20 %s 07 00 %04x 0005 ffff 00000000 %s"
                        .formatted(LOCAL, last ? "290000" : "200000", count, payload),
                last ? 0x42 : 0x41);
    }

    @Test
    void linuxAndEmulexDeregisterFirstAndThenRegister() {
        for (int round = 0; round < 2; round++) {
            assertThat(device.fdmi(DHBA, OWN)).isEmpty();
            assertThat(device.fdmi(DPRT, OWN)).isEmpty();
            register();
        }

        assertRegistered(device);
        assertThat(device.fdmi(GRHL, "")).isEqualTo(ONLY_OWN);
        assertThat(device.fdmi(GRPL, OWN)).isEqualTo(ONLY_OWN);
        assertThat(shown(OWN, FdmiText.HOST_NAME)).contains("db1");
        assertThat(shown(OWN, FdmiText.MODEL)).contains("X1");
        assertThat(shown(OWN, FdmiText.DRIVER_VERSION)).isEmpty();
    }

    @Test
    void theLastAttributeMayLackAWordAsItDoesFromLinux() {
        assertThat(device.fdmi(RHBA, OWN + ONLY_OWN + "00000002 00040008 58310000 000b0008"))
                .isEmpty();
        assertThat(device.fdmi(RPA, OWN + "00000001 00060104 64623100 00*248")).isEmpty();

        assertThat(device.fdmi(GHAT, OWN)).isEqualTo(hex(ONLY_OWN + "00000001 00040008 58310000"));
        assertThat(shown(OWN, FdmiText.HOST_NAME)).contains("db1");
    }

    @Test
    void laterAttributesReplaceOnlyThoseOfTheirType() {
        register();
        assertThat(device.fdmi(RPA, OWN + "00000001 01020008 00000007")).isEmpty();
        assertThat(device.fdmi(RHAT, OWN + "00000001 00070008 322e3500 000c0044"))
                .isEmpty();

        assertThat(device.fdmi(GPAT, OWN)).isEqualTo(hex("00000002 00060008 64623100 01020008 00000007"));
        assertThat(device.fdmi(GHAT, OWN))
                .isEqualTo(hex(ONLY_OWN + "00000004" + ADAPTER.substring(8) + "00070008 322e3500"));
    }

    @ParameterizedTest
    @CsvSource({
        DHBA + ", reject 0911, reject 0920",
        DHAT + ", " + ONLY_OWN + "00000000, kept",
        DPRT + ", kept, reject 0920",
        DPA + ", kept, reject 0920"
    })
    void eachDeregistrationRemovesItsPart(String command, String adapter, String port) {
        register();
        assertThat(device.fdmi(command, OWN)).isEmpty();

        assertThat(device.fdmi(GHAT, OWN)).isEqualTo(adapter.replace("kept", ONLY_OWN + ADAPTER));
        assertThat(device.fdmi(GPAT, OWN)).isEqualTo(port.replace("kept", PORT));
    }

    @Test
    void aRegistrationEndsWithItsLogin() {
        register();
        device.logIn();

        assertThat(device.fdmi(GRHL, "")).isEqualTo("00000000");
        assertThat(shown(OWN, FdmiText.HOST_NAME)).isEmpty();
        register();
    }

    @ParameterizedTest
    @CsvSource({
        RHBA + "," + OWN + ONLY_OWN + "00000000, 0910",
        RHAT + "," + OWN + "00000002 00040008 59000000 00040008 5a000000, 0912",
        RHAT + "," + OWN + "00000002 00040008 59000000, 0913",
        RHAT + "," + OWN + "ffffffff 00040008 59000000, 0913",
        RHAT + "," + OWN + "00000001 00040000, 0913",
        RHAT + "," + OWN + "00000001 00040006 59000000, 0913",
        RHAT + "," + OWN + "00000001 0004fffc 59000000, 0913",
        RPA + "," + OWN + "00000002 00060004 00060004, 0922",
        RPA + "," + OWN + "00000001 00060010 59000000, 0923",
        RPA + "," + OWN + ", 0400",
        DHBA + ", 20000000, 0400",
        GPAT + ", '', 0400",
        "0120," + OWN + ", 0b00"
    })
    void aBadRequestIsRejectedAndChangesNothing(String command, String body, String reason) {
        register();

        assertThat(device.fdmi(command, body)).isEqualTo("reject " + reason);
        assertRegistered(device);
    }

    @ParameterizedTest
    @CsvSource({"00000001" + OTHER + ", 0915", "00000000, 0915", "00000041, 0900", "ffffffff, 0900", "00000009, 0400"})
    void anAdapterNeedsAShortPortListWithItsSender(String ports, String reason) {
        assertThat(device.fdmi(RHBA, OWN + ports + ADAPTER)).isEqualTo("reject " + reason);
        assertThat(device.fdmi(GRHL, "")).isEqualTo("00000000");
    }

    @Test
    void anotherRevisionIsRejected() {
        device.sendCommonTransport("fffffa", "02000000 fa100000 01000000 00000000");
        assertThat(device.takeAnswer("fa10")).isEqualTo("reject 0200");
    }

    @Test
    void attributesAreLimitedInNumberAndSizeOverAllRequests() {
        String many =
                IntStream.range(0, 64).mapToObj("%04x000800000000"::formatted).collect(Collectors.joining());
        assertThat(device.fdmi(RPA, OWN + "00000040" + many)).isEmpty();
        assertThat(device.fdmi(RPA, OWN + "00000001 00400008 00000000")).isEqualTo("reject 0923");

        assertThat(device.fdmi(RPA, OWN + "00000001 00010704 41*1792")).isEmpty();
        assertThat(device.fdmi(RPA, OWN + "00000001 00060708 41*1796")).isEmpty();
        assertThat(device.fdmi(GPAT, OWN)).hasSize(2 * 4096);
        assertThat(device.fdmi(RPA, OWN + "00000001 0002000c 00*8")).isEqualTo("reject 0923");
        assertThat(shown(OWN, FdmiText.HOST_NAME)).contains("A".repeat(256));
    }

    @ParameterizedTest
    @CsvSource({"64623132, db12", "20642000, d", "64006162, d", "64ffc3a9, d\ufffd\u00e9", "20200000,"})
    void textEndsAtItsFirstZeroAndNeedsNone(String value, String text) {
        device.fdmi(RPA, OWN + "00000001 00060008" + value);
        assertThat(shown(OWN, FdmiText.HOST_NAME)).isEqualTo(Optional.ofNullable(text));
    }

    @ParameterizedTest
    @CsvSource({
        RHAT + "," + OWN + "00000001 00040008 59000000, 0911",
        DHBA + "," + OWN + ", 0911",
        DHAT + "," + OWN + ", 0911",
        RPA + "," + OWN + "00000001 00060008 59000000, 0921",
        RPRT + "," + OWN + OWN + "00000001 00060008 59000000, 0921",
        DPRT + "," + OWN + ", 0921",
        DPA + "," + OWN + ", 0921"
    })
    void aDeviceCannotChangeWhatAnotherRegistered(String command, String body, String reason) {
        register();
        ScriptedDevice other = site.device("06");

        assertThat(other.fdmi(command, body)).isEqualTo("reject " + reason);
        assertRegistered(other);
    }

    @Test
    void aDeviceThatClaimsAnothersAdapterNeitherBlocksItNorAnswersForIt() {
        ScriptedDevice other = site.device("06");
        ScriptedDevice third = site.device("07");
        other.fdmi(RHBA, OWN + "00000002" + OWN + OTHER + "00000001 00040008 59000000");
        assertThat(third.fdmi(GHAT, OWN)).isEqualTo("reject 0911");

        register();
        assertThat(other.fdmi(DHBA, OWN)).isEmpty();
        assertRegistered(third);
    }

    @Test
    void aDeviceReadsOnlyWithinItsZones() throws IsnsException {
        fabric.stopIsns();
        fabric.startIsns(false);
        time.advanceSeconds(30);
        device.logIn();
        ScriptedDevice other = site.device("06");
        device.fdmi(RHBA, OWN + "00000002 2000000000000007" + OWN + ADAPTER);
        device.fdmi(RPA, OWN + PORT);
        assertHiddenFrom(other);

        fabric.zone("db", "05", "06");
        assertRegistered(other);
        assertThat(other.fdmi(GRHL, "")).isEqualTo(ONLY_OWN);
        assertThat(device.fdmi(GRPL, OWN)).isEqualTo(hex("00000002 2000000000000007" + OWN));

        fabric.zone("db", "06", "07");
        assertHiddenFrom(other);
    }

    private static void assertHiddenFrom(ScriptedDevice other) {
        assertThat(other.fdmi(GRHL, "")).isEqualTo("00000000");
        for (String name : new String[] {OWN, Frames.name("77")}) {
            assertThat(other.fdmi(GHAT, name)).isEqualTo("reject 0911");
            assertThat(other.fdmi(GRPL, name)).isEqualTo("reject 0911");
            assertThat(other.fdmi(GPAT, name)).isEqualTo("reject 0920");
        }
    }

    @Test
    void withoutIsnsRegistrationsAreAnsweredAtOnceAndQueriesAreBusy() {
        fabric.stopIsns();
        // A gateway that has heard from iSNS would answer by the zoning that it remembers.
        device = new SwitchSite(fabric, 3).device("06");
        assertThat(device.fdmi(RPA, OTHER + PORT)).isEmpty();

        device.sendCommonTransport("fffffa", "01000000 fa100000 01000000 00000000");
        time.advanceSeconds(3);
        assertThat(device.takeAnswer("fa10")).isEqualTo("reject 0500");
    }

    @Test
    void aFurtherPortJoinsAnAdapterOnlyOnTheSameCard() {
        register();
        ScriptedDevice sibling = site.device("06");
        ScriptedDevice stranger = new ScriptedDevice(time, site.otherPort, "07").logIn();
        assertThat(sibling.fdmi(RPRT, OWN + OTHER + "00000001 00060008 766d3100"))
                .isEmpty();
        assertThat(stranger.fdmi(RPRT, OWN + Frames.name("07") + PORT)).isEmpty();

        assertThat(device.fdmi(GRPL, OWN)).isEqualTo("00000002" + OWN + OTHER);
        assertThat(shown(OTHER, FdmiText.HOST_NAME)).contains("vm1");
        assertThat(shown(OTHER, FdmiText.MODEL)).contains("X1");
        assertThat(shown(Frames.name("07"), FdmiText.MODEL)).isEmpty();

        sibling.fdmi(DPRT, OTHER);
        assertThat(device.fdmi(GRPL, OWN)).isEqualTo(ONLY_OWN);
    }

    @Test
    void aRequestAndItsAnswerMayTakeSeveralFrames() {
        device.logIn(256);
        sendPart(0x2E, false, 0, "01000000 fa100000 02110000 00000000" + OWN + "00000001 00060104");
        sendPart(0x36, false, 1, "41*128");
        assertThat(device.fdmi(GRHL, "")).isEqualTo("00000000");
        sendPart(0x36, true, 2, "42*128");
        assertThat(device.takeAnswer("fa10")).isEmpty();

        device.sendCommonTransport("fffffa", "01000000 fa100000 01100000 00000000" + OWN);
        assertThat(device.received).hasSize(2);
        assertThat(device.takeAnswer("fa10")).isEqualTo(hex("00000001 00060104 41*128 42*128"));
    }

    @Test
    void aRequestWithAMissingFrameIsNotServed() {
        sendPart(0x2E, false, 0, "01000000 fa100000 02110000 00000000" + OWN);
        sendPart(0x36, true, 2, PORT);

        assertThat(device.take()).isEmpty();
        assertDiscards(DiscardReason.UNSERVED_REQUEST, 1);
        assertThat(shown(OWN, FdmiText.HOST_NAME)).isEmpty();
    }

    @Test
    void anOverlongRequestIsRejectedAtItsEnd() {
        sendPart(0x2E, false, 0, "01000000 fa100000 02110000 00000000" + OWN + PORT);
        for (int count = 1; count <= 6; count++) sendPart(0x36, count == 6, count, "00*2048");

        assertThat(device.takeAnswer("fa10")).isEqualTo("reject 0400");
    }
}
