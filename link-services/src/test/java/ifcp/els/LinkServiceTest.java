package ifcp.els;

import static ifcp.testing.Hex.hex;
import static ifcp.testing.els.ServicePayloads.PAGE;
import static ifcp.testing.els.ServicePayloads.inbound;
import static ifcp.testing.els.ServicePayloads.outbound;
import static ifcp.testing.els.ServicePayloads.part;
import static ifcp.testing.fabric.Frames.rejection;
import static ifcp.testing.fabric.Frames.reply;
import static ifcp.testing.fabric.Frames.request;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.SwitchFixture;
import ifcp.testing.fabric.SwitchSite;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each special link service of RFC 4172 section 7.3, in both directions. {@link ServicePayloads} explains the tables' letters. */
class LinkServiceTest extends SwitchFixture {
    private static final String SPECIAL = "01";

    /** To the port "09". */
    private RelayedRoute connection;

    @Override
    protected SwitchSite startSite() {
        return new SwitchSite(fabric, 1, (local, remote) -> {
            RelayedRoute route = new RelayedRoute(time, local, remote, site.discards);
            if (connection == null) connection = route;
            return route;
        });
    }

    @BeforeEach
    void logIn() {
        peer.addPort("0a", "0a0b0d");
        sendLogin(ALIAS);
        connection.send("03", SPECIAL, reply(LOCAL, REMOTE, 0x10, Frames.login("02", "09")));
        assertThat(connection.take()).hasSize(1);
        assertThat(device.take()).hasSize(1);
    }

    @ParameterizedTest(name = "{0}: {1}")
    @CsvSource({
        "ABTX,       06000000 80S 12345678,                          06000000 80000001 12345678",
        "ABTX,       06000000 00R 12345678 aa*32,                    06000000 00000002 12345678 aa*32",
        "ADISC,      52000000 00000000 aa*16 00S,                    52000000 00000000 aa*16 00000001",
        "FARP-REPLY, 55000000 01R 02S aa*64,                         55000000 01000002 02000001 aa*64",
        "FARP-REQ,   54000000 01T 02000000 N aa*8 00*8 aa*40,        54000000 01000003 02000000 N aa*8 00*8 aa*40",
        "FARP-REQ,   54000000 01T 02T N aa*8 N aa*40,                54000000 01000003 02000003 N aa*8 N aa*40",
        "LOGO,       05000000 00S aa*8,                              05000000 00000001 aa*8",
        "REC,        13000000 00S 12345678,                          13000000 00000001 12345678",
        "REC,        13000000 00R 12345678,                          13000000 00000002 12345678",
        "REC,        13000000 00T 12345678,                          13000000 00000003 12345678 N",
        "RES,        08000000 00S 12345678,                          08000000 00000001 12345678",
        "RES,        08000000 00T 12345678 aa*32,                    08000000 00000003 12345678 aa*32 N",
        "RLS,        0f000000 00R,                                   0f000000 00000002",
        "RLS,        0f000000 00T,                                   0f000000 00000003 N",
        "RSS,        09000000 07S 12345678,                          09000000 07000001 12345678",
        "RSS,        09000000 07T 12345678,                          09000000 07000003 12345678 N",
        "RRQ,        12000000 00S 12345678,                          12000000 00000001 12345678",
        "RRQ,        12000000 00R 12345678 aa*32,                    12000000 00000002 12345678 aa*32",
        "RSI,        0a000000 00R 12345678,                          0a000000 00000002 12345678",
        "SRL,        7b000000 01T,                                   7b000000 01000003 N",
        "TPRLO,      24100024 08002000 aa*8 00T 08000000 00*12,      24100024 08002000 aa*8 00000003 N 08000000 00*20"
    })
    void aRequestIsTranslatedBothWays(String service, String atDevice, String onWire) {
        device.send(request(ALIAS, LOCAL, 7, outbound(atDevice)));
        connection.send("00", SPECIAL, request(LOCAL, REMOTE, 7, inbound(onWire)));

        assertThat(connection.take())
                .as(service)
                .containsExactly("00 01 " + request(REMOTE, LOCAL, 7, outbound(onWire)));
        assertThat(device.take()).as(service).containsExactly(request(LOCAL, ALIAS, 7, inbound(atDevice)));
    }

    @ParameterizedTest(name = "{0}: {1}")
    @CsvSource({
        "52000000 00*20 00000001,    02000000 00000000 aa*16 00S,        02000000 00000000 aa*16 00000001",
        "13000000 00000001 12345678, 02000000 12345678 00R 00S aa*8,     02000000 12345678 00000002 00000001 aa*8",
        "13000000 00000001 12345678, 02000000 12345678 00T 00S aa*8,     02000000 12345678 00000003 00000001 aa*8 N 00*8",
        "08000000 00000001 12345678, 02000000 12345678 00R 00T aa*120,   02000000 12345678 00000002 00000003 aa*120 00*8 N",
        "24100014 08000000 00*20,    02100014 08002100 aa*8 00T,         02100014 08002100 aa*8 00000003 N"
    })
    void anAcceptIsTranslatedBothWaysAndNamesItsCommand(String asked, String atDevice, String onWire) {
        String command = asked.substring(0, 2);
        connection.send("00", SPECIAL, request(LOCAL, REMOTE, 7, asked));
        assertThat(device.take()).hasSize(1);
        device.send(reply(ALIAS, LOCAL, 7, outbound(atDevice)));
        connection.send(command, SPECIAL, reply(LOCAL, REMOTE, 9, inbound(onWire)));

        assertThat(connection.take()).containsExactly(command + " 01 " + reply(REMOTE, LOCAL, 7, outbound(onWire)));
        assertThat(device.take()).containsExactly(reply(LOCAL, ALIAS, 9, inbound(atDevice)));
    }

    @Test
    void recIsTranslatedAsAnFcpLinkServiceToo() {
        String header = " 00 00 0000 0007 ffff 00000000 ";
        connection.send(
                "00", SPECIAL, "32" + LOCAL + "00" + REMOTE + "08 290000" + header + "13000000 00000001 12345678");
        device.send("33" + ALIAS + "00" + LOCAL + "08 990000" + header + outbound("02000000 12345678 00R 00S aa*8"));

        assertThat(device.take())
                .containsExactly(
                        hex("32" + LOCAL + "00" + ALIAS + "08 290000" + header + inbound("13000000 00S 12345678")));
        assertThat(connection.take())
                .containsExactly("13 01 "
                        + hex("33" + REMOTE + "00" + LOCAL + "08 990000" + header
                                + "02000000 12345678 00000002 00000001 aa*8"));
    }

    @Test
    void aDraftPeersRecAndItsAcceptCrossUnmarkedWithEachRegionsAddresses() {
        connection.send(request(LOCAL, REMOTE, 7, "13000000 00 0a0b0c 12345678"));
        assertThat(device.take()).containsExactly(request(LOCAL, ALIAS, 7, "13000000 00 020100 12345678"));
        device.send(reply(ALIAS, LOCAL, 7, "02000000 12345678 00 020100 00 010100 aa*8"));
        assertThat(connection.take())
                .as("its alias for the local port is not known yet")
                .containsExactly("00 00 " + reply(REMOTE, LOCAL, 7, "02000000 12345678 00 0a0b0c 00 010100 aa*8"));

        connection.send(request(LOCAL, REMOTE, 8, "13000000 00 0a7700 12345678"));
        assertThat(device.take()).containsExactly(request(LOCAL, ALIAS, 8, "13000000 00 010100 12345678"));
        device.send(reply(ALIAS, LOCAL, 8, "02000000 12345678 00 010100 00 020100 aa*8"));
        assertThat(connection.take())
                .containsExactly("00 00 " + reply(REMOTE, LOCAL, 8, "02000000 12345678 00 0a7700 00 0a0b0c aa*8"));
    }

    @Test
    void aDraftPeersAcceptShowsTheAliasForOurNextRec() {
        device.send(request(ALIAS, LOCAL, 7, "13000000 00 010100 12345678"));
        assertThat(connection.take())
                .containsExactly("00 01 " + request(REMOTE, LOCAL, 7, "13000000 00 000001 12345678"));
        connection.send(reply(LOCAL, REMOTE, 7, "02000000 12345678 00 0a7700 00 0a0b0c aa*8"));
        assertThat(device.take()).containsExactly(reply(LOCAL, ALIAS, 7, "02000000 12345678 00 010100 00 020100 aa*8"));

        device.send(request(ALIAS, LOCAL, 8, "13000000 00 010100 12345678"));

        assertThat(connection.take())
                .containsExactly("00 00 " + request(REMOTE, LOCAL, 8, "13000000 00 0a7700 12345678"));
    }

    @ParameterizedTest
    @CsvSource({"00 0a7700 00 0a8800 aa*8, 071f", "00 0a0b0c 00 0a0b0c aa*8, 071f", "00 0a7700 00 0a0b0c, 032d"})
    void anUnmarkedAcceptThatIsNotAboutTheTwoPortsBecomesAReject(String rest, String reason) {
        device.send(request(ALIAS, LOCAL, 7, "13000000 00 010100 12345678"));

        connection.send(reply(LOCAL, REMOTE, 7, "02000000 12345678" + rest));

        assertThat(device.take()).containsExactly(reply(LOCAL, ALIAS, 7, rejection(reason)));
    }

    @Test
    void onlyTheExtendedFormOfRecMayComeUnmarked() {
        connection.send(
                "32" + LOCAL + "00" + REMOTE + "08 290000 00 00 0000 0007 ffff 00000000 13000000 00 0a0b0c 12345678");

        assertThat(device.take()).isEmpty();
        assertDiscards(DiscardReason.BAD_LINK_SERVICE, 1);
    }

    @Test
    void theHardAddressIsCleared() {
        device.send(request(ALIAS, LOCAL, 7, outbound("52000000 000000e8 aa*16 00S")));

        assertThat(connection.take())
                .containsExactly("00 01 " + request(REMOTE, LOCAL, 7, "52000000 00000000 aa*16 00000001"));
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource({
        "PRLI,         22, 01, 20100014 08002000 00*8 00000022",
        "ECHO,         22, 01, 10000000 00020100",
        "RTV,          22, 01, 0e000000",
        "unknown,      22, 01, 99000000 00020100",
        "SRL of all,   22, 01, 7b000000 00020100",
        "global TPRLO, 22, 01, 24100014 08001000 00*8 00020100",
        "FCP SRR,      32, 08, 14000000 00020100 00*8",
        "not FCP,      32, 05, 13000000 00020100 00*4",
        "ABTS,         81, 00, ''",
        "BA_ACC,       84, 00, 00*12",
        "NOP,          80, 00, ''"
    })
    void otherServicesPassThrough(String service, String routing, String type, String payload) {
        String rest = type + "290000 00 00 0000 0007 ffff 00000000 " + payload;
        device.send(routing + ALIAS + "00" + LOCAL + rest);
        connection.send(routing + LOCAL + "00" + REMOTE + rest);

        assertThat(connection.take())
                .as(service)
                .containsExactly("00 00 " + hex(routing + REMOTE + "00" + LOCAL + rest));
        assertThat(device.take()).as(service).containsExactly(hex(routing + LOCAL + "00" + ALIAS + rest));
    }

    @ParameterizedTest(name = "{0}")
    @CsvSource({
        "PRLI,    22, 01, 20100014 08002000 00*8 00000022, 02100014 08002100 00*8 00000012",
        "ECHO,    22, 01, 10000000 00020100,               02000000 00020100 00010100",
        "RTV,     22, 01, 0e000000,                        02000000 00002710 000007d0 00000000",
        "unknown, 22, 01, 99000000 00020100,               01000000 000b0000",
        "FCP SRR, 32, 08, 14000000 00020100 00*8,          02000000"
    })
    void repliesToOtherServicesPassThrough(String service, int routing, String type, String asked, String answer) {
        String request = type + "290000 00 00 0000 0007 ffff 00000000 " + asked;
        String reply = type + "990000 00 00 0000 0007 0abc 00000000 " + answer;
        device.send(routing + ALIAS + "00" + LOCAL + request);
        connection.send(routing + LOCAL + "00" + REMOTE + request);
        connection.take();
        device.take();

        device.send((routing + 1) + ALIAS + "00" + LOCAL + reply);
        connection.send((routing + 1) + LOCAL + "00" + REMOTE + reply);

        assertThat(connection.take())
                .as(service)
                .containsExactly("00 00 " + hex((routing + 1) + REMOTE + "00" + LOCAL + reply));
        assertThat(device.take()).as(service).containsExactly(hex((routing + 1) + LOCAL + "00" + ALIAS + reply));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "13000000 00777777 12345678",
                "12000000 00T 12345678",
                "0f000000 00fffffe",
                "24100014 08002000 00*8 00777777"
            })
    void anAddressThatCannotBeNamedIsRejectedAtTheSender(String payload) {
        assertThat(device.ask(ALIAS, outbound(payload))).isEqualTo(rejection("071f"));
        assertThat(connection.take()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "01, 13000000 00000003 12345678 20000000000000ee, 071f",
        "01, 13000000 00020200 12345678, 071f",
        "01, 12000000 00000003 12345678, 071f",
        "00, 13000000 00000001 12345678, 071f",
        "01, 13000000 00000003 12345678, 032d",
        "01, 24100024 08000000 00*20, 032d",
        "01, 99000000 00000001, 0b00"
    })
    void aRequestThatCannotBeTranslatedIsRejectedToThePeer(String flags, String payload, String reason) {
        connection.send("00", flags, request(LOCAL, REMOTE, 7, payload));

        assertThat(connection.take()).containsExactly("00 00 " + reply(REMOTE, LOCAL, 7, rejection(reason)));
        assertThat(device.take()).isEmpty();
    }

    @Test
    void anAcceptThatCannotBeTranslatedBecomesAReject() {
        device.send(request(ALIAS, LOCAL, 7, outbound("13000000 00S 12345678")));
        connection.send(
                "13",
                SPECIAL,
                reply(LOCAL, REMOTE, 7, "02000000 12345678 00000003 00000001 aa*8 20000000000000ee 00*8"));

        assertThat(device.take()).containsExactly(reply(LOCAL, ALIAS, 7, rejection("071f")));
    }

    @ParameterizedTest
    @CsvSource({
        "05, 16", "06, 12", "08, 12", "09, 12", "0a, 12", "0f, 8", "12, 12", "13, 12", "52, 28", "54, 76", "55, 76",
        "7b, 8"
    })
    void aPayloadTooShortForItsCommandIsRefusedInBothDirections(String command, int length) {
        for (int words = 1; words < length / 4; words++) {
            String payload = command + "000000" + "01000001".repeat(words - 1);
            assertThat(device.ask(ALIAS, payload)).isEqualTo(rejection("032d"));
            connection.send("00", SPECIAL, request(LOCAL, REMOTE, 7, payload));

            assertThat(connection.take()).containsExactly("00 00 " + reply(REMOTE, LOCAL, 7, rejection("032d")));
            assertThat(device.take()).isEmpty();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"82", "86"})
    void theBasicServicesOfClassOneAreRejected(String routing) {
        device.send(routing + ALIAS + "00" + LOCAL + "00 290000 00 00 0000 0007 ffff 00000000");

        assertThat(device.take()).containsExactly(reply(LOCAL, ALIAS, 7, rejection("0b00")));
        assertThat(connection.take()).isEmpty();
    }

    @Test
    void aNamedPortOfThisGatewayBecomesItsOwnAddress() {
        ScriptedDevice neighbour = site.device("06");
        connection.send("00", SPECIAL, request(LOCAL, REMOTE, 7, "0f000000 00000003" + Frames.name("06")));

        assertThat(device.take()).containsExactly(request(LOCAL, ALIAS, 7, "0f000000 00" + neighbour.id));
    }

    @Test
    void noPartOfASpecialSequenceWithAGapCrosses() {
        device.send(0x2E, part(ALIAS, LOCAL, 0, false, outbound("24100034" + PAGE + "00T")), 0x41);
        device.send(0x36, part(ALIAS, LOCAL, 2, true, outbound(PAGE + "00T")), 0x42);

        assertThat(connection.take()).isEmpty();
        assertDiscards(DiscardReason.BAD_LINK_SERVICE, 2);
    }

    @Test
    void aReusedExchangeDoesNotInheritTheWaitForAnAccept() {
        connection.send("00", SPECIAL, request(LOCAL, REMOTE, 7, "13000000 00000001 12345678"));
        connection.send(request(LOCAL, REMOTE, 7, "10000000 aa*20"));
        device.send(reply(ALIAS, LOCAL, 7, "02000000 aa*20"));

        assertThat(connection.take()).containsExactly("00 00 " + reply(REMOTE, LOCAL, 7, "02000000 aa*20"));
    }

    @Test
    void theStateForAwaitedAcceptsIsBoundedAndExpires() {
        String res = "08000000 00000001 12345678";
        for (int exchange = 0; exchange <= 256; exchange++)
            connection.send("00", SPECIAL, request(LOCAL, REMOTE, exchange, res));
        assertThat(device.take()).hasSize(256);
        assertThat(connection.take()).containsExactly("00 00 " + reply(REMOTE, LOCAL, 256, rejection("0929")));

        time.advanceSeconds(20);
        connection.send("00", SPECIAL, request(LOCAL, REMOTE, 256, res));
        assertThat(device.take()).hasSize(1);
    }

    @Test
    void otherRequestsCrowdOutNeitherRecNorLogin() {
        for (int exchange = 0; exchange < 256; exchange++)
            connection.send("00", SPECIAL, request(LOCAL, REMOTE, exchange, "08000000 00000001 12345678"));
        device.take();

        connection.send("00", SPECIAL, request(LOCAL, REMOTE, 256, "13000000 00000001 12345678"));
        connection.send("00", SPECIAL, request(LOCAL, REMOTE, 257, Frames.login("03", "09")));

        assertThat(device.take()).hasSize(2);
    }
}
