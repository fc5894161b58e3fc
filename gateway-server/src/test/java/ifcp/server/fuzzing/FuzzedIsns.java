package ifcp.server.fuzzing;

import static ifcp.testing.Hex.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.isns.server.IsnsSettings;
import ifcp.server.fixture.GatewaySite;
import ifcp.testing.RawPeer;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.VirtualFabric;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** The two ends of iSNS. */
final class FuzzedIsns {
    private static final String DELIMITER = " 00*8 ";
    private static final String ENTITY = " 00000001 00000004 65310000 ";
    private static final String PORT = " 00000040 00000008 2000000000000009 ";
    private static final String PORTAL = " 00000010 00000010 00*10 ffff 7f000002 00000011 00000004 00000d5c ";
    private static final String ISCSI = " 00000020 00000008 69716e2e61000000 ";
    private static final String CONTROL = " 00000040 00000008 20000000000000cc ";
    private static final String ZONE = " 00000811 00000004 00000007 ";
    private static final String SET = " 00000801 00000004 00000007 ";
    private static final String FABRIC = " 00000083 00000004 66000000 ";
    private static final String PORT_ID = " 00000041 00000004 000a0b0c ";

    private FuzzedIsns() {}

    private static String pdu(String function, String flags, String transaction, String payload) {
        return "0001 %s %04x %s %s 0000 %s".formatted(function, bytes(payload).length, flags, transaction, payload);
    }

    /** A message is a function and its attributes, or after the byte ff what goes on the wire. */
    static final class Server implements FuzzTarget {
        private final VirtualFabric fabric = new VirtualFabric();
        private RawPeer client;

        Server() {
            fabric.stopIsns();
            fabric.resumeIsns(
                    new IsnsSettings(VirtualFabric.ISNS, false, List.of("20000000000000cc"), Optional.empty()));
            new GatewaySite(fabric, 1).device("05").subscribe();
            feed(bytes(samples().getFirst()));
        }

        @Override
        public List<String> samples() {
            return List.of(
                    "01" + PORT + ENTITY + DELIMITER + ENTITY + PORTAL + "00000017 00000004 00001000" + PORT + PORT_ID
                            + "00000060 00000008 1000000000000009",
                    "41" + PORT + ENTITY + DELIMITER + ENTITY + "00000006 00000004 00000001" + PORTAL
                            + "00000013 00000004 00000001 00000014 00000004 00011000" + PORT + ISCSI
                            + "00000033 00000004 00000005 00000031 00000010 00*16 00000032 00000004 00000001",
                    "02" + PORT + "00000040 00000000" + DELIMITER
                            + "00000041 00*4 00000010 00*4 00000004 00*4 00000811 00*4",
                    "02" + CONTROL + ZONE + DELIMITER,
                    "02" + CONTROL + "0000005f 00000004 08000000" + DELIMITER + "00000008 00*4 00000030 00*4",
                    "03" + CONTROL + "00000007 00000000" + DELIMITER,
                    "04" + PORT + DELIMITER + PORTAL + "00000024 00000004 00000002",
                    "05" + PORT + PORT + DELIMITER + "0000004b 00000004 0000001f",
                    "06" + PORT + PORT + DELIMITER,
                    "07" + PORT + PORT + DELIMITER + "0000004b 00000004 00000004",
                    "09" + CONTROL + DELIMITER + ZONE + "00000812 00000004 7a000000 00000815 00000008 2000000000000009"
                            + "00000815 00000008 2000000000000005 00000816 00000004 00000002",
                    "0a" + CONTROL + ZONE + DELIMITER + "00000815 00000008 2000000000000009",
                    "0b" + CONTROL + DELIMITER + SET + "00000803 00000004 00000001" + ZONE,
                    "0c" + CONTROL + SET + DELIMITER + ZONE,
                    "11 00000080 00000008 2000000000000009" + FABRIC + DELIMITER + "00000081 00000004 00000005",
                    "12" + ENTITY + FABRIC + DELIMITER + "00000082 00000004 00000005",
                    "93" + ENTITY + FABRIC + DELIMITER,
                    "ff" + pdu("0002", "8400", "0001", PORT) + "0001 0002 0008 8800 0001 0001" + DELIMITER);
        }

        @Override
        public void feed(byte[] message) {
            if (client == null || client.closeCause() != null)
                client = RawPeer.connect(fabric.time, fabric.network, "127.0.0.2", VirtualFabric.ISNS);
            boolean raw = message[0] == -1;
            String function = "%04x".formatted(message[0] & 0x1F);
            String payload = FuzzTarget.words(message, 1, 0);
            client.take();
            client.send(raw ? payload : pdu(function, (message[0] & 0x40) == 0 ? "8c00" : "9c00", "0001", payload));
            fabric.time.settle();
            if (raw) client.wire().close();
            else if (client.closeCause() == null) assertThat(client.take()).contains("000180" + function.substring(2));
            fabric.time.advanceMillis(message[0] < 0 ? 1500 : 0);
        }

        @Override
        public void close() {
            fabric.network.cutAll();
            fabric.close();
        }
    }

    /** A message is the attributes of a successful answer. After an odd first byte they are a request of the server. */
    static final class Client implements FuzzTarget {
        private final VirtualFabric fabric = new VirtualFabric();
        private final ScriptedDevice device;
        private RawPeer gateway;

        Client() throws IOException {
            fabric.stopIsns();
            fabric.network.listen(fabric.time.newLoop(), VirtualFabric.ISNS, wire -> gateway = new RawPeer(wire));
            device =
                    new GatewaySite(fabric, 1, "broadcast: global").device("05").subscribe();
        }

        @Override
        public List<String> samples() {
            return List.of(
                    "00" + ENTITY + DELIMITER + ENTITY + "00000006 00000004 00000003",
                    "00" + DELIMITER + PORT + PORT_ID + "00000042 00000004 00000001 00000043 00000004 61000000"
                            + "00000048 00000020 00000100 00*28 " + PORTAL + ENTITY,
                    "00" + DELIMITER + PORT + "00000041 00000004 00ffffff 00000301 00000004 02696601" + PORTAL,
                    "00" + DELIMITER
                            + "00000101 00000008 02696600 00000fa0 00000102 0000000c 02696600 0000007b 3a3a3100",
                    "00" + DELIMITER + ZONE + "00000815 00000008 2000000000000009",
                    "11 00000040 00000008 2000000000000005 00000004 00000008 00*8 0000004b 00000004 00000008" + PORT,
                    "1b 00000004 00000008 00*8 " + ENTITY + PORTAL);
        }

        @Override
        public void feed(byte[] message) {
            String attributes = FuzzTarget.words(message, 1, 0);
            if ((message[0] & 1) != 0)
                gateway.send(pdu("%04x".formatted(message[0] >> 1 & 0xF), "4c00", "0001", attributes));
            fabric.time.advanceSeconds(1);
            for (String asked = gateway.take(); !asked.isEmpty(); ) {
                if (asked.startsWith("00", 4))
                    gateway.send(pdu(
                            "80" + asked.substring(6, 8), "4c00", asked.substring(16, 20), "00000000" + attributes));
                asked = asked.substring(24 + 2 * Integer.parseInt(asked.substring(8, 12), 16));
            }
            device.sendCommonTransport("fffffc", "01000000 fc020000 01000000 00000000 00000000");
            assertThat(device.take()).allMatch(frame -> frame.startsWith(device.id, 2));
        }

        @Override
        public void close() {
            fabric.network.cutAll();
            fabric.close();
        }
    }
}
