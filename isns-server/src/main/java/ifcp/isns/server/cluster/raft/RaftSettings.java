package ifcp.isns.server.cluster.raft;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.RaftConfigKeys;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.server.RaftServerConfigKeys;
import org.apache.ratis.server.RaftServerConfigKeys.Log;
import org.apache.ratis.server.RaftServerConfigKeys.Rpc;
import org.apache.ratis.server.RaftServerConfigKeys.Snapshot;
import org.apache.ratis.util.SizeInBytes;
import org.apache.ratis.util.TimeDuration;

/** Ratis's settings for a small database and a WAN. */
final class RaftSettings {
    /** It must be the same for all members, since a leader's lease rests on it. */
    static final Duration ELECTION_TIMEOUT = Duration.ofSeconds(1);

    static final SizeInBytes MAX_APPEND = SizeInBytes.valueOf(Pieces.MAX_LENGTH + (16 << 10));
    private static final int ENTRIES_PER_SNAPSHOT = 2048;

    private RaftSettings() {}

    static RaftProperties of(Path directory) {
        RaftProperties properties = new RaftProperties();
        RaftConfigKeys.Rpc.setType(properties, new RaftTransport.Type());
        RaftServerConfigKeys.setStorageDir(properties, List.of(directory.toFile()));

        Rpc.setTimeoutMin(properties, time(ELECTION_TIMEOUT));
        Rpc.setTimeoutMax(properties, time(ELECTION_TIMEOUT.plusMillis(400)));
        Rpc.setSleepTime(properties, time(Duration.ofMillis(100)));
        RaftServerConfigKeys.LeaderElection.setLeaderStepDownWaitTime(properties, time(Duration.ofSeconds(2)));
        RaftServerConfigKeys.setStagingTimeout(properties, time(Duration.ofSeconds(10)));
        // By default a member that was frozen for a minute shuts down.
        RaftServerConfigKeys.setCloseThreshold(properties, time(Duration.ofDays(3650)));
        // No entry is ever submitted twice.
        RaftServerConfigKeys.RetryCache.setExpiryTime(properties, time(Duration.ofSeconds(5)));

        Log.Appender.setBufferByteLimit(properties, MAX_APPEND);
        Log.Appender.setSnapshotChunkSizeMax(properties, SizeInBytes.valueOf(Pieces.MAX_LENGTH));
        Log.setWriteBufferSize(properties, SizeInBytes.valueOf(256 << 10));
        Log.setPreallocatedSize(properties, SizeInBytes.valueOf(256 << 10));
        Log.setSegmentSizeMax(properties, SizeInBytes.valueOf(256 << 10));
        Log.setSegmentCacheNumMax(properties, 16);
        // Such an entry after each commit would double the writes, and only the leader serves.
        Log.setLogMetadataEnabled(properties, false);

        Snapshot.setAutoTriggerEnabled(properties, true);
        Snapshot.setAutoTriggerThreshold(properties, ENTRIES_PER_SNAPSHOT);
        Snapshot.setTriggerWhenStopEnabled(properties, false);
        Snapshot.setRetentionFileNum(properties, 1);
        // The log stays bounded while a member is away. That member gets a snapshot when it returns.
        Log.setPurgeUptoSnapshotIndex(properties, true);
        Log.setPurgePreservationLogNum(properties, ENTRIES_PER_SNAPSHOT / 8);
        Log.setPurgeGap(properties, 1);
        return properties;
    }

    private static TimeDuration time(Duration duration) {
        return TimeDuration.valueOf(duration.toMillis(), TimeUnit.MILLISECONDS);
    }
}
