package ifcp.server.fuzzing;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;

import ifcp.server.text.Values;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Jazzer's way into a {@link FuzzTarget}, for lab/fuzz. An input is messages, each led by its length in two bytes. */
public final class Fuzzer {
    /** A target keeps its state for this many inputs, since building a fabric costs more than they do. */
    private static final int INPUTS_PER_TARGET = 100;

    private static FuzzTarget.Parser parser;
    private static FuzzTarget target;
    private static long inputs;

    private Fuzzer() {}

    /** Writes the samples of each parser to a directory of its name, in the one that is given. */
    public static void main(String[] arguments) throws Exception {
        for (FuzzTarget.Parser each : FuzzTarget.Parser.values()) {
            Path corpus = Files.createDirectories(Path.of(arguments[0], Values.format(each)));
            try (FuzzTarget sampled = each.open()) {
                List<String> samples = sampled.samples().stream()
                        .map(sample -> "%04x".formatted(bytes(sample).length) + hex(sample))
                        .toList();
                for (int i = 0; i < samples.size(); i++)
                    Files.write(corpus.resolve("sample-" + i), bytes(samples.get(i)));
                Files.write(corpus.resolve("all"), bytes(String.join("", samples)));
            }
        }
    }

    public static void fuzzerInitialize(String[] arguments) {
        parser = Values.choice(arguments[0], FuzzTarget.Parser.class);
    }

    public static void fuzzerTestOneInput(byte[] input) throws Exception {
        if (inputs++ % INPUTS_PER_TARGET == 0) {
            if (target != null) target.close();
            target = parser.open();
        }
        for (ByteBuffer in = ByteBuffer.wrap(input); in.remaining() > 2; ) {
            byte[] message = new byte[Math.clamp(in.getChar(), 1, in.remaining())];
            in.get(message);
            target.feed(message);
        }
    }
}
