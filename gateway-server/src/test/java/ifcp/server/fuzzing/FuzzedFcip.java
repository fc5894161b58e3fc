package ifcp.server.fuzzing;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.Hex;
import ifcp.testing.RawPeer;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fcip.FcipFixture;
import java.util.Arrays;
import java.util.List;

/** A tunnel's link. After an odd first byte a message opens a connection, and else it goes into the one that stands. */
final class FuzzedFcip extends FcipFixture implements FuzzTarget {
    private static final int FCOE_HEADER = 28;

    private RawPeer peer;
    private long nonce = 100;

    FuzzedFcip() {
        start(new Link().acceptingUnstamped());
    }

    @Override
    public List<String> samples() {
        String frame = encapsulate(0, 0x2E, Frames.data("010203", "040506", "c0ffee00*9"), 0x42);
        return List.of(
                "01" + greeting(1, 1) + frame,
                "01" + specialFrame("0100feff", THEIRS, 2, 2, "a0000000", "00*8"),
                "00" + frame + frame,
                "80" + frame.substring(2) + frame,
                "00" + encapsulate(0, 0x28, Frames.data("fffffd", "fffffd", frame), 0x41));
    }

    @Override
    public void feed(byte[] message) {
        String bytes = hex(Arrays.copyOfRange(message, 1, message.length));
        if ((message[0] & 1) != 0) {
            connect("127.0.0.2", bytes).wire().close();
        } else {
            if (peer == null || peer.closeCause() != null)
                peer = connect("127.0.0.2", greeting(++nonce << 32, nonce << 32));
            send(peer, bytes);
        }
        time.advanceMillis(message[0] < 0 ? 1500 : 0);
        for (String sent : ethernet.take()) {
            String frame = sent.substring(2 * FCOE_HEADER, sent.length() - 8);
            assertThat(frame).isEqualTo(Hex.withCrc(frame.substring(0, frame.length() - 8)));
        }
    }

    @Override
    public void close() {
        dropConnections();
        fabric.close();
    }
}
