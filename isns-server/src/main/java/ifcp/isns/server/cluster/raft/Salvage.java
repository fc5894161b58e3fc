package ifcp.isns.server.cluster.raft;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.server.RaftServerConfigKeys.Log.CorruptionPolicy;
import org.apache.ratis.server.raftlog.segmented.LogSegment;
import org.apache.ratis.server.raftlog.segmented.LogSegmentPath;
import org.apache.ratis.statemachine.impl.SimpleStateMachineStorage;

/** Reads what a stopped member has stored. */
public final class Salvage {
    private Salvage() {}

    /** Takes the whole log, since the member may have stored a change without learning that it was acknowledged. */
    public static Contents read(Path directory) throws IOException {
        Path group = directory.resolve(ReplicatedLog.GROUP.getUuid().toString());
        Contents contents = new Contents();
        Optional<Path> snapshot = filesIn(group.resolve("sm")).stream()
                .filter(file -> SimpleStateMachineStorage.SNAPSHOT_REGEX
                        .matcher(file.getFileName().toString())
                        .matches())
                .max(Comparator.comparingLong(Salvage::indexOf));
        if (snapshot.isPresent()) SnapshotFile.read(snapshot.get(), contents);

        long next = snapshot.map(Salvage::indexOf).orElse(-1L) + 1;
        Pieces pieces = new Pieces(contents);
        for (LogSegmentPath segment : filesIn(group.resolve("current")).stream()
                .map(LogSegmentPath::matchLogSegment)
                .filter(Objects::nonNull)
                .sorted(Comparator.comparing(LogSegmentPath::getStartEnd))
                .toList()) {
            for (LogEntryProto entry : entriesOf(segment)) {
                if (entry.getIndex() < next) continue;
                if (entry.getIndex() > next++) throw new IOException("entries are missing before " + segment.getPath());
                if (entry.hasStateMachineLogEntry())
                    pieces.apply(
                            entry.getTerm(),
                            entry.getStateMachineLogEntry().getLogData().toByteArray());
            }
        }
        return contents;
    }

    private static long indexOf(Path snapshot) {
        return SimpleStateMachineStorage.getTermIndexFromSnapshotFile(snapshot.toFile())
                .getIndex();
    }

    private static List<LogEntryProto> entriesOf(LogSegmentPath segment) throws IOException {
        List<LogEntryProto> entries = new ArrayList<>();
        try {
            LogSegment.readSegmentFile(
                    segment.getPath().toFile(),
                    segment.getStartEnd(),
                    RaftSettings.MAX_APPEND,
                    CorruptionPolicy.EXCEPTION,
                    null,
                    entries::add);
        } catch (IOException | RuntimeException failure) {
            throw new IOException(
                    "cannot read " + segment.getPath() + ": " + ReplicatedLog.rootCause(failure), failure);
        }
        return entries;
    }

    private static List<Path> filesIn(Path directory) throws IOException {
        if (!Files.exists(directory)) return List.of();
        try (Stream<Path> files = Files.list(directory)) {
            return files.toList();
        }
    }
}
