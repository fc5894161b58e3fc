package ifcp.server.uplink;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Wwn;
import ifcp.fabric.uplink.UplinkReport;
import ifcp.fabric.uplink.UplinkSettings;
import ifcp.port.UplinkPort;
import ifcp.port.fcoe.VirtualEthernet;
import ifcp.server.fixture.GatewaySite;
import ifcp.server.fixture.Pcap;
import ifcp.testing.Hex;
import ifcp.testing.Outside;
import ifcp.testing.fabric.VirtualFabric;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The port takes the place of the Intel adapter in a capture, and gets the frames that the Cisco forwarder sent. */
class CiscoReplayTest {
    private static final long ADAPTER = 0x001b21847463L;
    private static final String FORWARDER = "8c604f18a7b6";
    private static final Wwn FIRST_TARGET = Wwn.parse("50050768021031e6");

    /** Where it begins in a tagged frame, of FCoE and of FIP alike. */
    private static final int FC_HEADER = 2 * 32;

    private static final int EXCHANGE = 2 * 16;
    private static final int PAYLOAD = 2 * 24;

    private final VirtualFabric fabric = new VirtualFabric();
    private final VirtualEthernet ethernet = new VirtualEthernet();
    private final List<String> sent = new ArrayList<>();
    private List<String> captured;

    @AfterEach
    void dropConnections() {
        fabric.network.cutAll();
        fabric.time.settle();
        fabric.close();
    }

    @Test
    void itLogsInAndReadsTheNameServer(@TempDir Path directory) throws Exception {
        captured = Pcap.read(Outside.capture("intel-cisco-ibm.pcapng"));
        ethernet.meddler = frame -> {
            sent.add(frame);
            answer(frame).ifPresent(ethernet::inject);
            return null;
        };
        GatewaySite site = new GatewaySite(fabric, 1);
        UplinkPort port = ethernet.plug(fabric.time.newLoop(), ADAPTER)
                .uplink("eth2", Wwn.parse("2000001b21847463"), Wwn.parse("1000001b21847463"), site.discards);
        site.gateway.ports().attach(port, new UplinkSettings(Set.of(), 1), "1.2", false);
        fabric.time.advanceSeconds(11);

        UplinkReport report =
                fabric.await(site.gateway.ports().reports()).getLast().uplink().orElseThrow();
        Wwn brocade = Wwn.parse("1000000533d727c2");
        assertThat(report.joined())
                .contains(new UplinkReport.Joined(
                        new UplinkPort.Switch(
                                brocade, brocade, Long.parseLong(FORWARDER, 16), 923, true, Duration.ofSeconds(10)),
                        0x010e01,
                        true));
        assertThat(report.problem()).isEmpty();
        assertThat(report.devices())
                .map(UplinkReport.Device::portName)
                .containsExactly(FIRST_TARGET, Wwn.parse("50050768021031e7"));
        assertThat(site.discards.snapshot()).isEmpty();
        String login = sent.stream()
                .filter(frame -> frame.startsWith("8914100000020001", 32))
                .findFirst()
                .orElseThrow();
        assertThat(login.substring(FC_HEADER + PAYLOAD))
                .as("the payload of the adapter's own FLOGI")
                .isEqualTo(captured.get(3).substring(FC_HEADER + PAYLOAD));
        assertThat(sent.getLast()).startsWith(FORWARDER + "001b21847463" + "8100639b" + "8914100000030001");

        String decoded = Outside.run(
                        "tshark",
                        "-r",
                        Pcap.write(directory.resolve("sent.pcap"), sent).toString(),
                        "-V")
                .output();
        assertThat(decoded).contains("FLOGI", "RFT_ID", "GPN_FT").doesNotContain("Malformed", "incorrect");
    }

    /** The captured answer to the same kind of request, with our OX_ID. */
    private Optional<String> answer(String request) {
        if (request.startsWith("8914100000040001", 24)) return Optional.of(captured.getFirst());
        if (!request.startsWith("8100639b", 24)) return Optional.empty();
        if (request.startsWith("8914100000010001", 32)) return Optional.of(captured.get(2));
        if (request.startsWith("8914100000020001", 32)) return Optional.of(withExchange(captured.get(4), request));
        if (!request.startsWith("8906", 32)) return Optional.empty();
        for (int i = 0; i < captured.size(); i++) {
            String earlier = captured.get(i);
            if (earlier.startsWith("8906", 32) && kindOf(earlier).equals(kindOf(request))) {
                String reply = withExchange(captured.get(i + 1), request);
                return Optional.of(reply.substring(0, FC_HEADER)
                        + Hex.withCrc(reply.substring(FC_HEADER, reply.length() - 16)) + "42000000");
            }
        }
        // The adapter never asked for our own FC-4 types, of which this fabric has no port.
        assertThat(request).contains("01720000");
        return Optional.of(captured.get(6).substring(0, FC_HEADER)
                + Hex.withCrc("03010e01 00fffffc 20980000 00000000 %s0001 00000000 01000000 fc020000 80010000 00090700"
                        .formatted(exchangeOf(request)))
                + "42000000");
    }

    /** R_CTL, D_ID and the command, and for GPN_FT the type. */
    private static String kindOf(String frame) {
        String payload = frame.substring(FC_HEADER + PAYLOAD);
        String command = frame.startsWith("02", FC_HEADER) ? payload.substring(16, 20) : payload.substring(0, 2);
        return frame.substring(FC_HEADER, FC_HEADER + 8)
                + command
                + (command.equals("0172") ? payload.substring(38, 40) : "");
    }

    private static String exchangeOf(String frame) {
        return frame.substring(FC_HEADER + EXCHANGE, FC_HEADER + EXCHANGE + 4);
    }

    private static String withExchange(String reply, String request) {
        return reply.substring(0, FC_HEADER + EXCHANGE)
                + exchangeOf(request)
                + reply.substring(FC_HEADER + EXCHANGE + 4);
    }
}
