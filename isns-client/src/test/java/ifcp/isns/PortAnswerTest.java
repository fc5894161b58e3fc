package ifcp.isns;

import static ifcp.testing.Hex.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Text;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Answers to a query, in the orders that servers use. */
class PortAnswerTest {
    private static final String PORT = "00000040 00000008 2000000000000002 00000041 00000004 000a0b0c ";
    private static final Map<String, String> ATTRIBUTES = Map.of(
            "a2", "00000010 00000010 00*10 ffff7f000002",
            "a3", "00000010 00000010 00*10 ffff7f000003",
            "tcp1", "00000011 00000004 00000001",
            "tcp2", "00000011 00000004 00000002",
            "udp", "00000011 00000004 00010001",
            "ipsec", "0000001b 00000004 00000003",
            "none", "0000001b 00000000",
            "forged", "ffffffff 00000004 00000000");

    private static List<PortRecord> read(String attributes) throws IsnsException {
        return PortAnswer.allIn(Attribute.decodeAll(ByteBuffer.wrap(bytes(attributes))));
    }

    @ParameterizedTest
    @CsvSource({
        "a2 tcp1 a3 tcp2 ipsec,      127.0.0.2:1/0 127.0.0.3:2/3",
        "a2 a3 tcp1 tcp2 none ipsec, 127.0.0.2:1/0 127.0.0.3:2/3",
        "a2 udp ipsec a3 tcp2,       127.0.0.3:2/0",
        "a2,                         127.0.0.2:3420/0",
        "tcp2 a2 tcp1 forged,        127.0.0.2:1/0",
        "a2 udp,                     ''"
    })
    void everyTcpPortalIsKeptWithItsOwnAttributes(String order, String portals) throws IsnsException {
        String answer =
                PORT + Stream.of(order.split(" ", -1)).map(ATTRIBUTES::get).collect(Collectors.joining(" "));

        assertThat(read(answer).stream()
                        .flatMap(port -> port.portals().stream())
                        .map(portal -> Text.of(portal.address()) + "/" + portal.security())
                        .collect(Collectors.joining(" ")))
                .isEqualTo(portals);
    }

    @Test
    void portalsBeyondTheLimitAreIgnored() throws IsnsException {
        String many = IntStream.rangeClosed(1, 400)
                .mapToObj(port -> ATTRIBUTES.get("a2") + " 00000011 00000004 %08x ".formatted(port))
                .collect(Collectors.joining());

        assertThat(read(PORT + many).getFirst().portals()).hasSize(16);
    }
}
