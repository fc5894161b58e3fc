package ifcp.testing.session;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.io.Network;
import ifcp.testing.Hex;
import ifcp.testing.RawPeer;
import ifcp.testing.fabric.ForeignEntity;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.Site;
import ifcp.testing.fabric.VirtualFabric;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** A gateway of another make, played by the test. It shares no code with the product's codecs. */
public final class ScriptedPeer extends ForeignEntity {
    public static final String SESSION_CONTROL = "04";
    static final String PLAIN = "00";
    public static final String SPECIAL = "01";

    public final Deque<Connection> accepted = new ArrayDeque<>();
    private final VirtualFabric fabric;
    private final Network.Acceptor acceptor;

    public ScriptedPeer(VirtualFabric fabric, String host) throws IOException {
        super(fabric, host);
        this.fabric = fabric;
        acceptor = fabric.network.listen(
                fabric.time.newLoop(), portal, wire -> accepted.add(new Connection(new RawPeer(wire))));
    }

    public void stopListening() {
        acceptor.close();
    }

    public Connection over(RawPeer raw) {
        return new Connection(raw);
    }

    public Connection connect(Site site) {
        return new Connection(RawPeer.connect(fabric.time, fabric.network, portal.getHostString(), site.portal));
    }

    public static String encapsulate(
            String acceptedCommand, String flags, long stamp, int sof, String content, int eof) {
        String frame = Hex.withCrc(content);
        int length = 0x400 | (9 + frame.length() / 8);
        return Hex.withCrc("0201fdfe 00000000 %s %s %02x%02x %04x%04x %016x"
                        .formatted(acceptedCommand, flags, sof, eof, length, length ^ 0xFFFF, stamp))
                + Frames.delimiter(sof)
                + frame
                + Frames.delimiter(eof);
    }

    public static String controlRequest(String payload) {
        return hex("22 000000 00 000000 01 000000 00*12 " + payload);
    }

    public static String controlReply(String payload) {
        return "23" + controlRequest(payload).substring(2);
    }

    /** One frame from the gateway, whose encapsulation has been found right. */
    public record Received(String acceptedCommand, String flags, long stamp, int sof, String content, int eof) {
        public String payload() {
            return content.substring(48);
        }

        @Override
        public String toString() {
            return acceptedCommand + " " + flags + " " + content;
        }
    }

    public final class Connection {
        public final RawPeer raw;

        Connection(RawPeer raw) {
            this.raw = raw;
        }

        public void sendBytes(String bytes) {
            raw.send(bytes);
            fabric.time.settle();
        }

        public void send(String acceptedCommand, String flags, String content) {
            sendBytes(encapsulate(acceptedCommand, flags, fabric.now(), 0x2E, content, 0x42));
        }

        public void send(String content) {
            send("00", PLAIN, content);
        }

        /** CBIND and UNBIND, which carry no time. */
        public void control(String content) {
            sendBytes(encapsulate("00", SESSION_CONTROL, 0, 0x2E, content, 0x42));
        }

        public List<Received> takeFrames() {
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
        public List<String> take() {
            return takeFrames().stream().map(Received::toString).toList();
        }

        /** The payload of the one frame, which must be a CBIND or UNBIND request or reply. */
        public String takeControl(String routing) {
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
