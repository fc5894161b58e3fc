package ifcp.isns.server.cluster.raft;

import static ifcp.testing.Hex.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.CRC32C;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.proto.RaftProtos.StateMachineLogEntryProto;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a member makes of its files after a power failure or a slip of the operator. */
class StoredLogTest {
    private static final int PREALLOCATED = 4096;

    private StoredLog log;
    private Path home;

    @BeforeEach
    void prepare(@TempDir Path directory) throws IOException {
        log = new StoredLog(directory);
        home = Files.createDirectories(log.votes().getParent()).getParent();
    }

    /** Each entry has about 700 bytes, and gives the cluster its own index as the identity. */
    private static byte[] segment(int first, int last) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        out.write("RaftLog1".getBytes(StandardCharsets.US_ASCII));
        for (int index = first; index <= last; index++) {
            byte[] piece = bytes("01 03 0000000000000005"
                    + "03 7777777777777777 %016x".formatted(index).repeat(40));
            ByteArrayOutputStream entry = new ByteArrayOutputStream();
            LogEntryProto.newBuilder()
                    .setTerm(5)
                    .setIndex(index)
                    .setStateMachineLogEntry(
                            StateMachineLogEntryProto.newBuilder().setLogData(ByteString.copyFrom(piece)))
                    .build()
                    .writeDelimitedTo(entry);
            CRC32C checksum = new CRC32C();
            checksum.update(entry.toByteArray());
            entry.writeTo(out);
            new DataOutputStream(out).writeInt((int) checksum.getValue());
        }
        return out.toByteArray();
    }

    private Path write(String name, byte[] segment) throws IOException {
        return Files.write(home.resolve("current").resolve(name), Arrays.copyOf(segment, PREALLOCATED));
    }

    private long lastApplied() throws IOException {
        return log.salvage().cluster().orElseThrow().getLeastSignificantBits();
    }

    @Test
    void anEntryWhoseLastSectorWasNeverWrittenIsCutOff() throws IOException {
        Path file = write("log_inprogress_0", Arrays.copyOf(segment(0, 2), 2048));

        log.requireWhole();

        assertThat(file).hasBinaryContent(segment(0, 1));
        assertThat(lastApplied()).isEqualTo(1);
    }

    @ParameterizedTest
    @ValueSource(ints = {100, 1000, 2000, 2100})
    void otherDamageIsNeverCutOff(int at) throws IOException {
        byte[] damaged = segment(0, 2);
        damaged[at] ^= 0x10;
        Path file = write("log_inprogress_0", damaged);

        assertThatThrownBy(log::requireWhole).hasMessage("cannot read " + file + ": it is damaged");
        assertThat(file).hasSize(PREALLOCATED);
    }

    @Test
    void aFinishedSegmentIsNeverCutOff() throws IOException {
        write("log_0-2", Arrays.copyOf(segment(0, 2), 2048));

        assertThatThrownBy(log::requireWhole).hasMessageContaining("it is damaged");
    }

    @Test
    void theLogMustGoOnFromTheSnapshotWithoutAGap() throws IOException {
        write("log_3-4", segment(3, 4));
        assertThatThrownBy(log::requireWhole).hasMessageMatching("a snapshot .* is missing before .*log_3-4");

        SnapshotFile.write(
                new Contents(), Files.createDirectory(home.resolve("sm")).resolve("snapshot.5_3"));
        assertThat(lastApplied()).isEqualTo(4);

        write("log_inprogress_6", segment(6, 6));
        assertThatThrownBy(log::requireWhole).hasMessageContainingAll("is missing before", "log_inprogress_6");
    }
}
