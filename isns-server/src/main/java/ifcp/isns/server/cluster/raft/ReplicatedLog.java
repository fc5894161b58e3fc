package ifcp.isns.server.cluster.raft;

import ifcp.core.Text;
import ifcp.isns.server.cluster.link.CallFailure;
import ifcp.isns.server.cluster.link.Member;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.apache.ratis.conf.Parameters;
import org.apache.ratis.proto.RaftProtos.ServerRpcProto;
import org.apache.ratis.protocol.ClientId;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftClientReply;
import org.apache.ratis.protocol.RaftClientRequest;
import org.apache.ratis.protocol.RaftGroup;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.protocol.SetConfigurationRequest;
import org.apache.ratis.protocol.exceptions.ReconfigurationInProgressException;
import org.apache.ratis.protocol.exceptions.ReconfigurationTimeoutException;
import org.apache.ratis.server.DivisionInfo;
import org.apache.ratis.server.RaftConfiguration;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;

/** This member's copy of the cluster's log. Any thread may use it, but not a loop, since its methods wait. */
public final class ReplicatedLog implements AutoCloseable {
    /**
     * No other member can lead for this long after a committed batch was submitted. Any later leader has that batch,
     * and waited for an election time-out after receiving it. The tenth that is left over allows for clocks that drift.
     */
    public static final Duration LEASE =
            RaftSettings.ELECTION_TIMEOUT.multipliedBy(9).dividedBy(10);

    /** The same for every cluster, since the members check each other's identity themselves. */
    static final RaftGroupId GROUP = RaftGroupId.valueOf(UUID.fromString("69666370-0000-4000-8000-69736e730001"));

    private static final Duration COMMIT_TIMEOUT = Duration.ofSeconds(10);
    private static final Duration CHANGE_OF_MEMBERS_TIMEOUT = Duration.ofSeconds(15);

    /** Takes a message to another member's {@link #answer}, and waits for the reply. */
    @FunctionalInterface
    public interface Carrier {
        byte[] call(Member to, byte[] message) throws IOException;
    }

    /**
     * What this member knows at one moment.
     *
     * @param leading whether this member is the leader, and has applied all that earlier leaders committed
     * @param members during a change of members, the old and the new
     * @param lag at the leader, how many committed entries each member is not known to have
     */
    public record View(
            long term, Optional<String> leader, boolean leading, List<Member> members, Map<String, Long> lag) {
        public static final View NONE = new View(0, Optional.empty(), false, List.of(), Map.of());

        public Optional<Member> member(String name) {
            return members.stream().filter(member -> member.name().equals(name)).findFirst();
        }
    }

    private final ContentsMachine machine = new ContentsMachine();
    private final ClientId client = ClientId.randomId();
    private final AtomicLong calls = new AtomicLong();
    private final StoredLog stored;
    private final RaftServer server;
    private final RaftServer.Division division;

    /** @param founders the members until the log names them; empty for a member that joins a running cluster */
    public ReplicatedLog(Path directory, Member self, List<Member> founders, Carrier carrier) throws IOException {
        stored = new StoredLog(directory);
        stored.requireWhole();
        Parameters parameters = new Parameters();
        parameters.put(
                RaftTransport.Type.class.getName(), new RaftTransport(self.address(), carrier), RaftTransport.class);
        server = RaftServer.newBuilder()
                .setServerId(RaftPeerId.valueOf(self.name()))
                .setGroup(RaftGroup.valueOf(GROUP, peers(founders)))
                .setOption(RaftStorage.StartupOption.RECOVER)
                .setStateMachine(machine)
                .setProperties(RaftSettings.of(directory))
                .setParameters(parameters)
                .build();
        try {
            division = server.getDivision(GROUP);
            server.start();
        } catch (IOException | RuntimeException failure) {
            close();
            throw new IOException(
                    machine.failure().orElseGet(() -> "cannot open its log: " + rootCause(failure)), failure);
        }
    }

    private static String rootCause(Throwable failure) {
        return Text.cause(causesOf(failure).getLast());
    }

    private static List<Throwable> causesOf(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .limit(8)
                .toList();
    }

    private static List<RaftPeer> peers(List<Member> members) {
        return members.stream()
                .map(member -> RaftPeer.newBuilder()
                        .setId(member.name())
                        .setAddress(Text.of(member.address()))
                        .build())
                .toList();
    }

    /** What has been committed and applied here. */
    public Contents contents() {
        return machine.contents();
    }

    public View view() {
        DivisionInfo info = division.getInfo();
        if (!info.isAlive()) return View.NONE;

        return new View(
                info.getCurrentTerm(),
                Optional.ofNullable(info.getLeaderId()).map(RaftPeerId::toString),
                info.isLeaderReady(),
                membersOf(division.getRaftConf()),
                lag(info));
    }

    private Map<String, Long> lag(DivisionInfo info) {
        long committed = division.getRaftLog().getLastCommittedIndex();
        long[] matched = info.getFollowerMatchIndices();
        List<ServerRpcProto> followers = info.getRoleInfoProto().getLeaderInfo().getFollowerInfoList();
        if (matched == null || matched.length != followers.size()) return Map.of();

        Map<String, Long> lag = new HashMap<>();
        for (int i = 0; i < matched.length; i++)
            lag.put(followers.get(i).getId().getId().toStringUtf8(), committed - matched[i]);
        // A new leader has not heard from an absent member, but knows what that had committed before.
        division.getCommitInfos()
                .forEach(commit -> lag.merge(
                        commit.getServer().getId().toStringUtf8(), committed - commit.getCommitIndex(), Math::min));
        lag.replaceAll((_, entries) -> Math.max(0, entries));
        return lag;
    }

    /** Empty while a change of members is under way. */
    public Optional<List<Member>> settledMembers() {
        RaftConfiguration present = division.getRaftConf();
        boolean settled = present.getPreviousPeers().isEmpty()
                && present.getLogEntryIndex() <= division.getRaftLog().getLastCommittedIndex();
        return Optional.of(membersOf(present)).filter(_ -> settled);
    }

    private static List<Member> membersOf(RaftConfiguration configuration) {
        return configuration.getAllPeers().stream()
                .map(RaftTransport::memberOf)
                .distinct()
                .sorted(Comparator.comparing(Member::name))
                .toList();
    }

    /** False once Ratis has shut down, as it does in a member that was removed. */
    public boolean isRunning() {
        return division.getInfo().isAlive();
    }

    public Optional<String> failure() {
        return machine.failure();
    }

    public byte[] answer(byte[] message) throws IOException {
        try {
            return RaftTransport.answer(server, stored, message);
        } catch (RuntimeException failure) {
            throw new IOException(rootCause(failure), failure);
        }
    }

    /** Returns once a majority has stored the edits. If it throws, they may still be committed. */
    public void commit(long term, byte[] edits) throws IOException {
        for (byte[] piece : Pieces.cut(term, edits)) {
            RaftClientRequest request = RaftClientRequest.newBuilder()
                    .setClientId(client)
                    .setServerId(server.getId())
                    .setGroupId(GROUP)
                    .setCallId(calls.incrementAndGet())
                    .setType(RaftClientRequest.writeRequestType())
                    .setMessage(Message.valueOf(ByteString.copyFrom(piece)))
                    .build();
            RaftClientReply reply = CallFailure.await(within(COMMIT_TIMEOUT, server.submitClientRequestAsync(request)));
            if (!reply.isSuccess() || !reply.getMessage().getContent().equals(ContentsMachine.APPLIED.getContent()))
                throw CallFailure.Kind.UNDECIDED.because("it no longer leads a majority");
        }
    }

    /** Only the leader may call it. A new member gets the data before it counts. */
    public void setMembers(List<Member> members) throws IOException {
        SetConfigurationRequest request =
                new SetConfigurationRequest(client, server.getId(), GROUP, calls.incrementAndGet(), peers(members));
        Optional<Throwable> failure =
                CallFailure.await(within(CHANGE_OF_MEMBERS_TIMEOUT, server.setConfigurationAsync(request))
                        .handle((reply, thrown) -> Optional.ofNullable(reply == null ? thrown : reply.getException())));
        if (failure.isEmpty()) return;

        List<Throwable> causes = causesOf(failure.get());
        if (causes.stream().anyMatch(ReconfigurationInProgressException.class::isInstance))
            throw CallFailure.Kind.NOT_NOW.because("another member is being added or removed");
        if (causes.stream().anyMatch(ReconfigurationTimeoutException.class::isInstance))
            throw CallFailure.Kind.REFUSED.because("the new member did not take the data. See its log");
        throw CallFailure.Kind.UNDECIDED.because("the change of members has not finished yet");
    }

    /** The copy keeps the time-out from completing a future that Ratis has yet to complete. */
    private static <T> CompletableFuture<T> within(Duration time, CompletableFuture<T> work) {
        return work.copy().orTimeout(time.toMillis(), TimeUnit.MILLISECONDS);
    }

    @Override
    public void close() throws IOException {
        server.close();
        stored.dropPartialSnapshots();
    }
}
