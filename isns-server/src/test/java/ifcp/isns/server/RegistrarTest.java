package ifcp.isns.server;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Registrations as other makes send them. */
class RegistrarTest extends ServerFixture {
    private static final String NODE = " 00000060 00000008 1000000000000001 ";
    private static final String TARGET = " 00000020 00000008 69716e2e61000000 ";

    @Test
    void aNodeIsUpdatedAndReplacedByItsNameButOnlyByAnEntityWithAPortInIt() {
        String symbolic = " 00000061 00000004 61626300 ";
        String ipa = " 00000063 00000008 ff*8 ";
        String query = port(1) + port(1) + DELIMITER + "00000061 00000000 00000063 00000000";
        ask(one, "0001", registration(1, port(1) + NODE + ipa));

        assertThat(ask(one, "0001", port(1) + NODE + DELIMITER + NODE + symbolic))
                .isEqualTo(hex(OK + NODE + DELIMITER + NODE + symbolic));
        assertThat(ask(two, "0001", port(2) + NODE + DELIMITER + NODE + "00000061 00000000"))
                .isEqualTo("00000008");
        assertThat(ask(one, "0002", query)).endsWith(hex(DELIMITER + symbolic + ipa));
        ask(one, "0001", "9c00", port(1) + NODE + DELIMITER + NODE + symbolic);
        assertThat(ask(one, "0002", query)).endsWith(hex(DELIMITER + symbolic));
    }

    @ParameterizedTest
    @ValueSource(ints = {385, 512, 514, 770, 897, 1537})
    void aVendorsAttributeIsKeptFoundAndWithdrawn(int tag) {
        String values = " %1$08x 00000004 08008801 %1$08x 00000008 0800880102030405 ".formatted(tag);
        String empty = " %08x 00000000 ".formatted(tag);
        assertThat(ask(two, "0001", registration(2, port(2) + NODE + values))).startsWith(OK);
        ask(two, "0001", registration(2, port(2) + NODE));

        assertThat(ask(one, "0002", port(1) + port(2) + DELIMITER + empty)).endsWith(hex(DELIMITER + values));
        assertThat(ask(one, "0002", port(1) + port(2) + DELIMITER)).containsOnlyOnce(hex(values));
        assertThat(ask(one, "0002", port(1) + values + DELIMITER + ANY_PORT)).endsWith(hex(DELIMITER + port(2)));
        assertThat(ask(one, "0003", port(1) + empty + DELIMITER)).isEqualTo("00000005");
        ask(two, "0001", registration(2, port(2) + NODE + empty));
        assertThat(ask(one, "0002", port(1) + port(2) + DELIMITER + empty)).endsWith(hex(port(2) + DELIMITER));
    }

    @Test
    void aVendorsAttributesHaveALimitAndNoneIsRegisteredForTheServer() {
        assertThat(ask(two, "0001", registration(2, "00000181 00008000 ab*32768")))
                .isEqualTo("00000003");
        assertThat(ask(two, "0001", registration(2, "00000170 00000004 08008801")))
                .isEqualTo("00000003");
    }

    /** N is the target's name, A and B are its portals, and a digit is a group tag. */
    private static String groups(String letters) {
        return letters.chars()
                .mapToObj(letter -> switch (letter) {
                    case 'N' -> TARGET.replace("00000020", "00000030");
                    case 'A', 'B' ->
                        portal(letter - 'A' + 3)
                                .replace("00000010 00000010", "00000031 00000010")
                                .replace("00000011", "00000032");
                    default -> " 00000033 00000004 0000000" + (char) letter + " ";
                })
                .collect(Collectors.joining());
    }

    @ParameterizedTest
    @CsvSource({"NAB7, 7, 7", "NA7NB8, 7, 8", "N9NB8, 1, 8", "NANB7, 7, 7", "7A8B, 7, 8", "7NAB, 7, 7", "NA, 1, 1"})
    void portalGroupsAreReadInTheOrderOfTheRfcAndInThatOfTargetIsns(String order, String first, String second) {
        String objects = entity(3) + portal(3) + portal(4) + TARGET + "00000021 00000004 00000001";
        assertThat(ask(two, "0001", TARGET + entity(3) + DELIMITER + objects + groups(order)))
                .startsWith(OK);

        assertThat(ask(
                        one,
                        "0002",
                        port(1) + TARGET + DELIMITER + "00000031 00000000 00000032 00000000 00000033 00000000"))
                .endsWith(hex(DELIMITER + groups("A" + first + "B" + second)));
    }

    @Test
    void aPortalGroupWithoutItsPortIsRefused() {
        String cut = groups("N") + "00000031 00000010 00*10 ffff7f000003" + groups("7");

        assertThat(ask(two, "0001", TARGET + entity(3) + DELIMITER + entity(3) + TARGET + cut))
                .isEqualTo("00000002");
    }

    @Test
    void aSwitchPortIsNotListedOrCountedAsADevice() {
        assertThat(ask(one, "0001", registration(1, port(3) + "00000042 00000004 00000081")))
                .startsWith(OK);

        assertThat(server.admin().ports())
                .map(port -> port.name().bits() & 0xFF)
                .containsExactly(1L, 2L);
        assertThat(server.admin().gateways().getFirst().ports()).isOne();
    }
}
