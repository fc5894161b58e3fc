package ifcp.isns.server;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Wwn;
import ifcp.isns.codec.IsnsException;
import ifcp.testing.RawPeer;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ZoneRequestsTest extends ServerFixture {
    private static final String ZONE = " 00000811 00000004 00000002 ";
    private static final String SET = " 00000801 00000004 00000002 ";
    private static final String ENABLED = " 00000803 00000004 00000001 ";
    private static final String NAMED_A = " 00000812 00000004 61000000 ";

    private RawPeer manager;

    @Override
    boolean hasOpenZoning() {
        return false;
    }

    @BeforeEach
    void connect() {
        manager = RawPeer.connect(time, network, "127.0.0.3", ADDRESS);
    }

    private static String member(int number) {
        return port(number).replace("00000040", "00000815");
    }

    private String control(String function, String key, String operating) {
        return ask(manager, function, CONTROL + key + DELIMITER + operating);
    }

    private void zoneBoth() {
        assertThat(control("0009", "", NAMED_A + member(1) + member(2))).startsWith(OK);
        assertThat(control("000b", "", ENABLED + ZONE)).startsWith(OK);
    }

    @Test
    void aZoneCountsOnlyWhileAnEnabledSetHoldsIt() {
        subscribe();
        assertThat(control("0009", "", NAMED_A + member(1) + member(2)))
                .isEqualTo(hex(OK + DELIMITER + ZONE + NAMED_A + "0000081e 00000004 00000000" + member(1) + member(2)));
        assertThat(control("000b", "", ZONE))
                .isEqualTo(hex(OK + DELIMITER + SET + "00000802 00000008 7365742d32000000 00000803 00000004 00000000"));
        assertThat(allPorts(one, 1)).isEqualTo(hex(port(1)));

        control("000b", SET, ENABLED);
        assertThat(one.take()).isEqualTo(notification(1, "08", 2));
        assertThat(allPorts(one, 1)).isEqualTo(hex(port(1) + port(2)));
    }

    @ParameterizedTest
    @CsvSource({
        "000a, 00000811 00000004 00000002, 00000815 00000008 2000000000000002",
        "000a, 00000811 00000004 00000002, 00000815 00000008 2000000000000001",
        "000a, 00000811 00000004 00000002, ''",
        "000b, 00000801 00000004 00000002, 00000803 00000004 00000000",
        "000c, 00000801 00000004 00000002, 00000811 00000004 00000002",
        "000c, 00000801 00000004 00000002, ''"
    })
    void everyWayOfPartingTwoPortsNotifies(String function, String key, String operating) {
        zoneBoth();
        subscribe();

        assertThat(control(function, key, operating)).startsWith(OK);
        assertThat(one.take()).isEqualTo(notification(1, "10", 2));
        assertThat(allPorts(one, 1)).isEqualTo(hex(port(1)));
    }

    @Test
    void portsThatShareASecondZoneNoticeNothing() throws IsnsException {
        zoneBoth();
        server.admin().putZone("b", List.of(Wwn.parse("2000000000000001"), Wwn.parse("2000000000000002")));
        subscribe();
        control("000a", ZONE, "");
        server.admin().importZoning(server.admin().exportZoning());
        time.settle();

        assertThat(one.take()).isEmpty();
    }

    @Test
    void nothingOfAHiddenPortIsShownByAnyKeyOrNotified() {
        zoneBoth();
        subscribe();
        ask(manager, "0001", registration(3, port(3) + "00000060 00000008 1000000000000003"));
        ask(two, "0001", registration(2, port(4)));
        assertThat(one.take()).isEmpty();

        for (String key : List.of(port(3), entity(3), portal(3), port(4), " 00000060 00000008 1000000000000003 ")) {
            assertThat(ask(one, "0002", port(1) + key + DELIMITER)).isEqualTo(hex(OK + key + DELIMITER));
        }
        assertThat(ask(one, "0002", port(1) + entity(2) + DELIMITER + ANY_PORT)).endsWith(hex(DELIMITER + port(2)));
        assertThat(ask(one, "0002", port(1) + DELIMITER + "00000001 00000000"))
                .endsWith(hex(DELIMITER + entity(1) + entity(2)));
        assertThat(ask(one, "0003", port(1) + port(2) + DELIMITER)).isEqualTo("00000009");
    }

    @Test
    void aZoneThatHoldsOneOfAnEntitysPortalsShowsOnlyThat() {
        zoneBoth();
        ask(two, "0001", port(2) + entity(2) + DELIMITER + entity(2) + portal(5));
        String query = port(1) + port(2) + DELIMITER + "00000010 00000000 00000011 00000000";
        assertThat(ask(one, "0002", query)).endsWith(hex(DELIMITER + portal(2) + portal(5)));
        control("0009", ZONE, "00000817 00000010 00*10 ffff7f000005 00000818 00000004 00000d5c");

        assertThat(ask(one, "0002", query)).endsWith(hex(DELIMITER + portal(5)));
    }

    @Test
    void aMemberThatIsNotRegisteredKeepsItsPlaceAndItsPromisedIndex() {
        String node = " 00000020 00000008 69716e2e61000000 ";
        zoneBoth();
        assertThat(control("0009", ZONE, node.replace("00000020", "00000814") + member(7)))
                .endsWith(hex("00000813 00000004 00000002" + member(7)));
        ask(manager, "0001", node + DELIMITER + node);

        assertThat(ask(one, "0002", port(1) + ZONE + DELIMITER + "00000024 00000000 00000815 00000000"))
                .endsWith(hex(DELIMITER + "00000024 00000004 00000002" + member(1) + member(2) + member(7)));
    }

    @ParameterizedTest
    @CsvSource({
        "0009, '', 00000812 00000004 61000000",
        "0009, '', 00000811 00000004 00000002",
        "0009, '', 00000812 00000004 61200000",
        "0009, 00000811 00000004 00000002, 00000812 00000004 610a0000",
        "000b, '', 00000802 00000004 c2a06100",
        "0009, 00000811 00000004 00000009, ''",
        "0009, 00000811 00000004 00000002, 00000815 00000008 2000000000000009 00000816 00000004 00000063",
        "000b, 00000801 00000004 00000009, ''",
        "000b, '', 00000811 00000004 00000009 00000802 00000008 7365742d32000000"
    })
    void anInvalidChangeLeavesTheZoningAsItWas(String function, String key, String operating) {
        zoneBoth();
        Zoning before = server.admin().exportZoning();

        assertThat(control(function, key, operating)).isEqualTo("00000003");
        assertThat(server.admin().exportZoning()).isEqualTo(before);
    }

    @Test
    void aControlNodeMayHearOfEveryChange() {
        ask(one, "0001", registration(1, CONTROL + "0000004c 00000004 00000004"));
        assertThat(ask(one, "0005", CONTROL + CONTROL + DELIMITER + "0000004b 00000004 0000003f"))
                .isEqualTo(OK);
        control("0009", "", member(2));
        assertThat(one.take())
                .endsWith(hex("0000004b 00000004 00000028" + ZONE + "0000004b 00000004 00000021" + port(2) + ZONE));

        ask(two, "0001", registration(2, port(3)));
        assertThat(one.take()).endsWith(hex("0000004b 00000004 00000028" + port(3)));
    }

    @Test
    void anEntityReadsItsOwnNodeWithoutAZone() {
        String node = " 00000060 00000008 1000000000000003 ";
        String symbolic = " 00000061 00000004 61000000 ";
        RawPeer gateway = certified(4);
        ask(gateway, "0001", ownRegistration(4, portal(4), 1) + port(5) + node + symbolic);

        assertThat(ask(gateway, "0002", port(4) + node + DELIMITER + "00000061 00000000" + ANY_PORT))
                .endsWith(hex(DELIMITER + symbolic));
    }

    @Test
    void aZoneKeepsAVendorsAttributeThroughEdits() throws IsnsException {
        String vendor = "00000501 00000004 08008801";
        assertThat(control("0009", "", NAMED_A + vendor + member(1))).endsWith(hex(member(1) + vendor));
        server.admin().putZone("a", List.of());

        assertThat(control("0002", ZONE, "00000501 00000000")).endsWith(hex(DELIMITER + vendor));
    }

    @ParameterizedTest
    @CsvSource({
        "0000004c 00000004 00000001, 0000004c 00000004 00000002",
        "0000004a 00000080 00*7 01 00*120, 0000004a 00000000"
    })
    void aPortThatTakesOrGivesUpTheWantedRoleIsAddedOrRemoved(String target, String noTarget) {
        zoneBoth();
        ask(one, "0005", port(1) + port(1) + DELIMITER + "0000004b 00000004 00000058");
        ask(two, "0001", registration(2, port(2) + target));
        ask(two, "0001", registration(2, port(2) + noTarget));

        assertThat(one.take()).isEqualTo(notification(1, "08", 2) + notification(2, "10", 2));
    }

    @Test
    void aSubscriberMayAskForTargetsOnly() {
        zoneBoth();
        ask(one, "0005", port(1) + port(1) + DELIMITER + "0000004b 00000004 0000005c");
        ask(two, "0001", registration(2, port(2) + "0000004c 00000004 00000002"));
        assertThat(one.take()).isEmpty();
        ask(two, "0001", registration(2, port(2) + "0000004c 00000004 00000001"));

        assertThat(one.take()).isEqualTo(notification(1, "04", 2));
    }

    @Test
    void theRestApiDoesNotEnableASetThatAControlNodeDisabled() throws IsnsException {
        server.admin().putZone("a", List.of(Wwn.parse("2000000000000001"), Wwn.parse("2000000000000002")));
        control("000b", "00000801 00000004 00000001", "00000803 00000004 00000000");
        server.admin().putZone("b", List.of());

        assertThat(server.admin().zones())
                .extracting(FabricAdmin.ZoneSummary::enabled)
                .containsExactly(false, true);
    }
}
