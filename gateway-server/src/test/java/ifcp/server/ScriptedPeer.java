package ifcp.server;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.Hex;
import ifcp.testing.RawPeer;
import ifcp.testing.VirtualNetwork;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** A gateway of another make, played by the test. It shares no code with the product's codecs. */
final class ScriptedPeer {
    static final String SESSION_CONTROL = "04";
    static final String PLAIN = "00";
    static final String SPECIAL = "01";

    final InetSocketAddress portal;
    final Deque<Connection> accepted = new ArrayDeque<>();
    private final VirtualFabric fabric;
    private final RawPeer isns;
    private final String entity;
    private final String self;

    ScriptedPeer(VirtualFabric fabric, String host) throws IOException {
        this.fabric = fabric;
        portal = VirtualNetwork.address(host, 3420);
        byte[] address = portal.getAddress().getAddress();
        entity = " 00000001 00000004 70%02x0000 ".formatted(0x40 + address[address.length - 1]);
        self = " 00000040 00000008 10000000000000%02x ".formatted(address[address.length - 1]);
        fabric.network.listen(fabric.time.newLoop(), portal, wire -> accepted.add(new Connection(new RawPeer(wire))));
        isns = RawPeer.connect(fabric.time, fabric.network, host, VirtualFabric.ISNS);
        String mapped = (address.length == 4 ? "00*10 ffff" : "") + hex(address);
        register("00000010 00000010 " + mapped + " 00000011 00000004 00000d5c" + self + "00000042 00000004 0000ff12");
    }

    void addPort(String name, String portId) {
        register("00000040 00000008" + Frames.name(name) + "00000041 00000004 00" + portId
                + "00000042 00000004 00000001");
    }

    void removePort(String name) {
        tellIsns("0004", self + "00*8 00000040 00000008" + Frames.name(name));
    }

    void register(String attributes) {
        tellIsns("0001", self + entity + "00*8" + entity + attributes);
    }

    private void tellIsns(String function, String payload) {
        isns.send("0001 %s %04x 8c00 0001 0000 %s".formatted(function, bytes(payload).length, payload));
        fabric.time.settle();
        assertThat(isns.take().substring(24, 32)).as("iSNS status").isEqualTo("00000000");
    }

    Connection connect(Site site) {
        return new Connection(
                RawPeer.connect(fabric.time, fabric.network, portal.getHostString(), site.gateway.portal()));
    }

    static String encapsulate(String acceptedCommand, String flags, long stamp, int sof, String content, int eof) {
        String frame = Hex.withCrc(content);
        int length = 0x400 | (9 + frame.length() / 8);
        return Hex.withCrc("0201fdfe 00000000 %s %s %02x%02x %04x%04x %016x"
                        .formatted(acceptedCommand, flags, sof, eof, length, length ^ 0xFFFF, stamp))
                + delimiter(sof)
                + frame
                + delimiter(eof);
    }

    static String delimiter(int code) {
        return "%02x%02x%02x%02x".formatted(code, code, code ^ 0xFF, code ^ 0xFF);
    }

    static String controlRequest(String payload) {
        return hex("22 000000 00 000000 01 000000 00*12 " + payload);
    }

    static String controlReply(String payload) {
        return "23" + controlRequest(payload).substring(2);
    }

    /** One frame from the gateway, whose encapsulation has been found right. */
    record Received(String acceptedCommand, String flags, long stamp, int sof, String content, int eof) {
        String payload() {
            return content.substring(48);
        }

        @Override
        public String toString() {
            return acceptedCommand + " " + flags + " " + content;
        }
    }

    final class Connection {
        final RawPeer raw;

        Connection(RawPeer raw) {
            this.raw = raw;
        }

        void sendBytes(String bytes) {
            raw.send(bytes);
            fabric.time.settle();
        }

        void send(String acceptedCommand, String flags, String content) {
            sendBytes(encapsulate(acceptedCommand, flags, fabric.now(), 0x2E, content, 0x42));
        }

        void send(String content) {
            send("00", PLAIN, content);
        }

        /** CBIND and UNBIND, which carry no time. */
        void control(String content) {
            sendBytes(encapsulate("00", SESSION_CONTROL, 0, 0x2E, content, 0x42));
        }

        List<Received> takeFrames() {
            List<Received> frames = new ArrayList<>();
            for (String rest = raw.take(); !rest.isEmpty(); ) {
                int end = 8 * (Integer.parseInt(rest.substring(24, 28), 16) & 0x3FF);
                Received frame = new Received(
                        rest.substring(16, 18),
                        rest.substring(18, 20),
                        Long.parseUnsignedLong(rest.substring(32, 48), 16),
                        Integer.parseInt(rest.substring(20, 22), 16),
                        rest.substring(64, end - 16),
                        Integer.parseInt(rest.substring(22, 24), 16));
                assertThat(rest.substring(0, end))
                        .isEqualTo(encapsulate(
                                frame.acceptedCommand(),
                                frame.flags(),
                                frame.stamp(),
                                frame.sof(),
                                frame.content(),
                                frame.eof()));
                frames.add(frame);
                rest = rest.substring(end);
            }
            return frames;
        }

        /** The accepted command, flags and content of each frame. */
        List<String> take() {
            return takeFrames().stream().map(Received::toString).toList();
        }

        /** The payload of the one frame, which must be a CBIND or UNBIND request or reply. */
        String takeControl(String routing) {
            List<Received> frames = takeFrames();
            assertThat(frames).hasSize(1);
            String payload = frames.getFirst().payload();
            assertThat(frames.getFirst())
                    .isEqualTo(new Received(
                            "00",
                            SESSION_CONTROL,
                            0,
                            0x2E,
                            routing + controlRequest(payload).substring(2),
                            0x42));
            return payload;
        }
    }
}
