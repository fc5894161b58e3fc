package ifcp.server.fuzzing;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.core.encap.EncapsulatedFrame;
import ifcp.core.encap.EncapsulationDecoder;
import ifcp.testing.Hex;
import ifcp.testing.fabric.Frames;
import ifcp.testing.session.ScriptedPeer;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The first byte is the size of the pieces. If it is odd, the first header's CRC is made right. */
final class FuzzedEncapsulation implements FuzzTarget {
    @Override
    public List<String> samples() {
        String frame =
                ScriptedPeer.encapsulate("00", "00", 7, 0x2E, Frames.data("010100", "020100", "c0ffee00*9"), 0x42);
        return List.of("05" + frame, "40" + frame + frame, "ff" + frame + frame.substring(0, 60));
    }

    @Override
    public void feed(byte[] message) {
        byte[] stream = Arrays.copyOfRange(message, 1, message.length);
        if ((message[0] & 1) != 0 && stream.length >= 28)
            System.arraycopy(bytes(Hex.withCrc(hex(Arrays.copyOf(stream, 24)))), 0, stream, 0, 28);
        assertThat(decode(stream, 1 + (message[0] & 0xFF))).isEqualTo(decode(stream, 1 + stream.length));
    }

    private static List<String> decode(byte[] stream, int piece) {
        List<String> outcomes = new ArrayList<>();
        try (EncapsulationDecoder decoder = new EncapsulationDecoder()) {
            for (int at = 0; at < stream.length; at += piece) {
                decoder.add(Unpooled.wrappedBuffer(stream, at, Math.min(piece, stream.length - at)));
                for (EncapsulatedFrame frame = decoder.next(); frame != null; frame = decoder.next()) {
                    DiscardReason fault = frame.frameFault();
                    outcomes.add(fault == null ? Hex.content(frame.frame()) : fault.label());
                }
            }
            outcomes.add(decoder.fault());
        }
        return outcomes;
    }

    @Override
    public void close() {}
}
