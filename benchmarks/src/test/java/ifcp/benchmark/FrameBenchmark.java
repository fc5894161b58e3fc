package ifcp.benchmark;

import ifcp.address.AddressMode;
import ifcp.address.HeaderTranslation;
import ifcp.address.RemoteDescriptor;
import ifcp.core.Buffers;
import ifcp.core.Crc;
import ifcp.core.Delimiter;
import ifcp.core.DiscardReason;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FrameBuilder;
import ifcp.core.Wwn;
import ifcp.core.encap.EncapsulatedFrame;
import ifcp.core.encap.EncapsulationDecoder;
import io.netty.buffer.ByteBuf;
import java.net.InetSocketAddress;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/** What one frame of 2 KiB costs in each step, while it is in the processor's cache. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
@Fork(
        value = 1,
        jvmArgs = {"--sun-misc-unsafe-memory-access=allow", "-Dio.netty.leakDetection.level=disabled"})
public class FrameBenchmark {
    private static final int LOCAL = 0x010100;
    private static final int ALIAS = 0x020100;
    private static final int FRAMES_IN_A_READ = 30;

    private final ByteBuf bytes = Buffers.direct(FcFrame.MAX_LENGTH);
    private final ByteBuf stream = Buffers.direct(64 << 10);
    private final ByteBuf out = Buffers.direct(4 << 10);
    private final FcFrame frame = new FcFrame();
    private final Crc crc = new Crc();
    private final EncapsulationDecoder decoder = new EncapsulationDecoder();
    private final HeaderTranslation translation = new HeaderTranslation(
            AddressMode.TRANSLATION,
            LOCAL,
            new RemoteDescriptor(new Wwn(1), Optional.empty(), 0, new InetSocketAddress(0), 0x0A0B0C, ALIAS));

    @Setup
    public void makeFrames() {
        byte[] payload = new byte[2048];
        new SplittableRandom(1).nextBytes(payload);
        FrameBuilder.request(FcHeader.R_CTL_DATA, FcHeader.TYPE_FCP, ALIAS, LOCAL, 1)
                .build(payload)
                .appendTo(bytes);
        frame.wrap(bytes, 0, bytes.writerIndex(), Delimiter.SOF_I3, Delimiter.EOF_T);
        for (int i = 0; i < FRAMES_IN_A_READ; i++) EncapsulatedFrame.append(stream, frame, 0, 0, 1, crc);
    }

    @TearDown
    public void release() {
        decoder.close();
        Stream.of(bytes, stream, out).forEach(ByteBuf::release);
    }

    @Benchmark
    public DiscardReason check() {
        return frame.fault(FcFrame.MAX_LENGTH);
    }

    @Benchmark
    public int encapsulate() {
        EncapsulatedFrame.append(out.clear(), frame, 0, 0, 1, crc);
        return out.writerIndex();
    }

    @Benchmark
    @OperationsPerInvocation(FRAMES_IN_A_READ)
    public void decodeAndCheck() {
        decoder.add(stream.readerIndex(0).retain());
        for (EncapsulatedFrame next = decoder.next(); next != null; next = decoder.next()) {
            if (next.frameFault() != null) throw new AssertionError(next.frameFault());
        }
    }

    @Benchmark
    @OperationsPerInvocation(2)
    public boolean translate() {
        translation.outbound(frame);
        return translation.inbound(frame);
    }

    /** What translation costs where the CRC cannot be patched. */
    @Benchmark
    public void translateWithNewCrc() {
        frame.readdress(ALIAS, LOCAL);
    }
}
