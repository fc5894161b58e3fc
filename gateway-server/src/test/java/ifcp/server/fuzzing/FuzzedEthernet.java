package ifcp.server.fuzzing;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.port.fcoe.FakeEthernet;
import ifcp.server.fixture.GatewaySite;
import ifcp.testing.Hex;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.VirtualFabric;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** An FCoE port of a gateway, on which one device has logged in. */
abstract class FuzzedEthernet implements FuzzTarget {
    static final String NODE = "525400000005";
    static final String FROM_NODE = "0200000000fc" + NODE + "8914";
    static final String FROM_PORT = "0200000000fc 0efc00010100";
    static final String LOGIN = FROM_NODE + "10000002 0001 0026 8000 07240000"
            + Frames.request("fffffe", "000000", 1, Frames.login("04", "05")) + "0202 00*6";

    private final VirtualFabric fabric = new VirtualFabric();
    private final FakeEthernet ethernet = new FakeEthernet();

    FuzzedEthernet() {
        GatewaySite site = new GatewaySite(fabric, 1);
        site.gateway.ports().attach(ethernet.port(fabric.time.newLoop(), 0, site.discards));
        fabric.time.settle();
        receive(LOGIN);
        assertThat(ethernet.take().getLast()).contains("0efc00010100");
    }

    final void receive(String frame) {
        ethernet.receive(frame, 0);
        fabric.time.settle();
    }

    final void feedFrame(String frame) {
        receive(frame);
        assertThat(ethernet.take()).allMatch(sent -> sent.startsWith("0200000000fc", 12) && sent.length() <= 2 * 2172);
    }

    @Override
    public void close() {
        fabric.network.cutAll();
        fabric.close();
    }

    /** A message is a whole Ethernet frame. */
    static final class Fip extends FuzzedEthernet {
        @Override
        public List<String> samples() {
            String logout = Frames.request("fffffe", "010100", 2, "05000000 00010100" + Frames.name("05"));
            return List.of(
                    FROM_NODE + "10000001 0001 0006 8000 0202" + NODE + "04030000 1000000000000005 0601086e",
                    FROM_NODE + "10000004 0001 0002 0000 0202" + NODE,
                    LOGIN,
                    FROM_NODE + "10000002 0001 0026 8000 08240000"
                            + Frames.request("fffffe", "000000", 1, Frames.login("51", "06")) + "0202 00*6",
                    FROM_NODE + "10000002 0001 000d 8000 090b0000" + logout + "0202 0efc00010100",
                    FROM_NODE + "10000003 0001 0002 0000 0202" + NODE,
                    FROM_PORT + "8914 10000003 0001 0007 0000 0202" + NODE + "0b05 0efc00010100 00010100"
                            + Frames.name("05"));
        }

        @Override
        public void feed(byte[] message) {
            feedFrame(hex(Arrays.copyOf(message, Math.clamp(message.length, 14, 2240))));
        }
    }

    /** A message is the FCoE header, an FC frame and the trailer. If its second byte is even, the CRC is made right. */
    static final class Fcoe extends FuzzedEthernet {
        @Override
        public List<String> samples() {
            return Stream.of(
                            Frames.request("fffffc", "010100", 2, Frames.login("03", "05")),
                            Frames.request("fffffe", "010100", 2, "0e000000"),
                            Frames.request("ffffff", "010100", 2, "54000000 00*72"),
                            "81 fffffd 00 010100 00 090000 00 00 0000 0002 ffff 00000000",
                            Frames.data("020100", "010100", "c0ffee00"))
                    .map(frame -> "00*13 2e" + Hex.withCrc(frame) + "42000000")
                    .toList();
        }

        @Override
        public void feed(byte[] message) {
            String packet = hex(Arrays.copyOf(message, Math.min(message.length, 2220)));
            int crc = packet.length() - 16;
            if (crc > 28 && (message[1] & 1) == 0)
                packet = packet.substring(0, 28) + Hex.withCrc(packet.substring(28, crc)) + packet.substring(crc + 8);
            feedFrame(FROM_PORT + "8906" + packet);
        }
    }
}
