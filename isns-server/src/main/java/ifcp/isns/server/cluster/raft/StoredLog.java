package ifcp.isns.server.cluster.raft;

import ifcp.core.FileTrees;
import ifcp.core.FileTrouble;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.protocol.exceptions.ChecksumException;
import org.apache.ratis.server.RaftServerConfigKeys.Log.CorruptionPolicy;
import org.apache.ratis.server.raftlog.segmented.LogSegment;
import org.apache.ratis.server.raftlog.segmented.LogSegmentPath;
import org.apache.ratis.statemachine.impl.SimpleStateMachineStorage;
import org.apache.ratis.thirdparty.com.google.protobuf.CodedInputStream;

/** A member's log as Ratis keeps it on the disk. It does what Ratis leaves undone there. */
public final class StoredLog {
    private static final int SECTOR = 512;

    @FunctionalInterface
    private interface Reader {
        void take(LogEntryProto entry) throws IOException;
    }

    private final Path home;

    public StoredLog(Path directory) {
        home = directory.resolve(ReplicatedLog.GROUP.getUuid().toString());
    }

    /** The file with the member's term and vote. Without it, Ratis may begin an empty log. */
    public Path votes() {
        return home.resolve("current/raft-meta");
    }

    /** Takes the whole log, since the member may have stored a change without learning that it was acknowledged. */
    public Contents salvage() throws IOException {
        Contents contents = new Contents();
        Optional<Path> snapshot = snapshot();
        if (snapshot.isPresent()) SnapshotFile.read(snapshot.get(), contents);
        Pieces pieces = new Pieces(contents);
        readAfterSnapshot(entry -> {
            if (entry.hasStateMachineLogEntry())
                pieces.apply(
                        entry.getTerm(),
                        entry.getStateMachineLogEntry().getLogData().toByteArray());
        });
        return contents;
    }

    /** Ratis would open a log with a gap. Such a member can win every election, and never serves. */
    void requireWhole() throws IOException {
        readAfterSnapshot(_ -> {});
    }

    /** Ratis keeps what it has received of each snapshot whose transfer broke off. */
    void dropPartialSnapshots() {
        FileTrees.delete(home.resolve("tmp"));
    }

    private Optional<Path> snapshot() throws IOException {
        return filesIn(home.resolve("sm")).stream()
                .filter(file -> SimpleStateMachineStorage.SNAPSHOT_REGEX
                        .matcher(file.getFileName().toString())
                        .matches())
                .max(Comparator.comparingLong(StoredLog::indexOf));
    }

    private static long indexOf(Path snapshot) {
        return SimpleStateMachineStorage.getTermIndexFromSnapshotFile(snapshot.toFile())
                .getIndex();
    }

    private void readAfterSnapshot(Reader reader) throws IOException {
        long next = snapshot().map(StoredLog::indexOf).orElse(-1L) + 1;
        for (LogSegmentPath segment : filesIn(home.resolve("current")).stream()
                .map(LogSegmentPath::matchLogSegment)
                .filter(Objects::nonNull)
                .sorted(Comparator.comparing(LogSegmentPath::getStartEnd))
                .toList()) {

            for (LogEntryProto entry : entriesOf(segment)) {
                if (entry.getIndex() < next) continue;
                if (entry.getIndex() > next++)
                    throw new IOException("a snapshot or a part of the log is missing before " + segment.getPath());
                reader.take(entry);
            }
        }
    }

    private static List<LogEntryProto> entriesOf(LogSegmentPath segment) throws IOException {
        Path file = segment.getPath();
        List<LogEntryProto> entries = new ArrayList<>();
        try {
            LogSegment.readSegmentFile(
                    file.toFile(),
                    segment.getStartEnd(),
                    RaftSettings.MAX_APPEND,
                    CorruptionPolicy.EXCEPTION,
                    null,
                    entries::add);
        } catch (IOException | RuntimeException failure) {
            if (file.getFileName().toString().startsWith("log_inprogress_")
                    && failure instanceof ChecksumException wrong
                    && cutIfTorn(file, (int) wrong.getPos())) return entries;
            String cause = Files.isReadable(file) ? "it is damaged" : FileTrouble.explain(file, failure);
            throw new IOException("cannot read " + file + ": " + cause, failure);
        }
        return entries;
    }

    /**
     * Ratis fills a segment with zeros in advance. If an entry's last sector and all that follows are still zero, the power
     * failed while the entry was written, and so this member never confirmed it.
     */
    private static boolean cutIfTorn(Path segment, int entry) throws IOException {
        byte[] bytes = Files.readAllBytes(segment);
        CodedInputStream in = CodedInputStream.newInstance(bytes, entry, bytes.length - entry);
        int end = entry + in.readRawVarint32() + in.getTotalBytesRead() + Integer.BYTES;
        if (IntStream.range((end - 1) / SECTOR * SECTOR, bytes.length).anyMatch(at -> bytes[at] != 0)) return false;
        try (FileChannel channel = FileChannel.open(segment, StandardOpenOption.WRITE)) {
            channel.truncate(entry).force(true);
        }
        return true;
    }

    private static List<Path> filesIn(Path directory) throws IOException {
        if (!Files.exists(directory)) return List.of();
        try (Stream<Path> files = Files.list(directory)) {
            return files.toList();
        }
    }
}
