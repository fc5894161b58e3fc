package ifcp.server;

import static ifcp.testing.Hex.bytes;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;

/** Ethernet frames, as text, from and to little-endian capture files. */
final class Pcap {
    private static final int NEXT_GENERATION = 0x0A0D0D0A;
    private static final int ENHANCED_PACKET = 6;

    private Pcap() {}

    static List<String> read(Path file) throws IOException {
        byte[] bytes = Files.readAllBytes(file);
        ByteBuffer in = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
        List<String> frames = new ArrayList<>();
        if (in.getInt(0) == NEXT_GENERATION) {
            for (int at = 0; at < bytes.length; at += in.getInt(at + 4)) {
                if (in.getInt(at) == ENHANCED_PACKET)
                    frames.add(HexFormat.of().formatHex(bytes, at + 28, at + 28 + in.getInt(at + 20)));
            }
        } else {
            for (int at = 24; at < bytes.length; at += 16 + in.getInt(at + 8)) {
                frames.add(HexFormat.of().formatHex(bytes, at + 16, at + 16 + in.getInt(at + 8)));
            }
        }
        return frames;
    }

    static Path write(Path file, List<String> frames) throws IOException {
        StringBuilder out = new StringBuilder("d4c3b2a1 02000400 00*8 ffff0000 01000000");
        for (String frame : frames) {
            out.append(" 00*8 ")
                    .append("%08x"
                            .formatted(Integer.reverseBytes(frame.length() / 2))
                            .repeat(2))
                    .append(frame);
        }
        return Files.write(file, bytes(out.toString()));
    }
}
