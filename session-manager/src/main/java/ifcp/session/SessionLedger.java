package ifcp.session;

import ifcp.core.Discards;
import ifcp.core.Traffic;
import ifcp.core.Wwn;
import ifcp.core.io.Loop;
import ifcp.core.io.TcpStatistics;
import ifcp.fabric.LocalPort;
import ifcp.wan.TransitTimes;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.Stream;

/** The records of a gateway's sessions, those that ended last, and the sums of all. Any thread may use it. */
public final class SessionLedger {
    private static final int MAX_ENDED = 1024;

    private record Live(SessionRecord record, PortPair pair) {}

    private record LoopSums(Traffic traffic, TransitTimes transit) {}

    private final Discards discards;
    private final AtomicLong lastId = new AtomicLong();
    private final LongAdder opened = new LongAdder();
    private final NavigableMap<Long, Live> live = new java.util.concurrent.ConcurrentSkipListMap<>();
    private final Map<Loop, LoopSums> sums = new ConcurrentHashMap<>();
    private final Deque<SessionRecord> ended = new ArrayDeque<>();
    private final Map<EndReason, Long> endings = new EnumMap<>(EndReason.class);

    SessionLedger(Discards discards) {
        this.discards = discards;
    }

    /** Oldest first. */
    public List<SessionRecord> live() {
        return live.values().stream().map(Live::record).toList();
    }

    /** Latest first. */
    public synchronized List<SessionRecord> ended() {
        return List.copyOf(ended);
    }

    public Optional<SessionRecord> find(long id) {
        return Optional.ofNullable(live.get(id))
                .map(Live::record)
                .or(() -> ended().stream().filter(record -> record.id() == id).findFirst());
    }

    /** The newest session between two ports, live or ended. */
    public Optional<SessionRecord> latest(Wwn local, Wwn remote) {
        return Stream.concat(live().stream(), ended().stream())
                .filter(record -> record.ends().localName().equals(local)
                        && record.ends().remote().portName().equals(remote))
                .max(Comparator.comparingLong(SessionRecord::id));
    }

    /** Ends a session in good order. Completes with false if it is neither open nor opening. */
    public CompletableFuture<Boolean> end(long id) {
        Live session = live.get(id);
        if (session == null) return CompletableFuture.completedFuture(false);
        return CompletableFuture.supplyAsync(
                () -> session.pair().endByOperator(session.record()),
                session.pair().local().loop());
    }

    /** Empty unless the session is open. */
    public CompletableFuture<Optional<TcpStatistics>> statistics(long id) {
        Live session = live.get(id);
        if (session == null) return CompletableFuture.completedFuture(Optional.empty());
        return CompletableFuture.supplyAsync(
                () -> session.pair()
                        .statistics()
                        .filter(_ -> session.record().ending().isEmpty()),
                session.pair().local().loop());
    }

    public long opened() {
        return opened.sum();
    }

    /** Attempts that failed count too. */
    public synchronized Map<EndReason, Long> endings() {
        return Map.copyOf(endings);
    }

    public Traffic.Totals traffic() {
        return sums.values().stream()
                .map(loop -> loop.traffic().totals())
                .reduce(Traffic.Totals.NONE, Traffic.Totals::plus);
    }

    public TransitTimes.Totals transit() {
        return TransitTimes.sum(sums.values().stream().map(LoopSums::transit).toList());
    }

    /** Those of sessions, and of connections that have none. */
    public Discards discards() {
        return discards;
    }

    SessionRecord begin(PortPair pair, boolean openedHere) {
        LocalPort local = pair.local();
        LoopSums loop = sums.computeIfAbsent(local.loop(), _ -> new LoopSums(new Traffic(), new TransitTimes()));
        SessionRecord record = new SessionRecord(
                lastId.incrementAndGet(),
                new SessionRecord.Ends(local.portName(), local.portId(), pair.remote()),
                openedHere,
                local.loop(),
                loop.traffic().newPart(),
                discards.newPart(),
                loop.transit());
        live.put(record.id(), new Live(record, pair));
        return record;
    }

    void countOpened() {
        opened.increment();
    }

    synchronized void retire(SessionRecord record) {
        record.onEnded();
        if (ended.size() == MAX_ENDED) ended.removeLast();
        ended.addFirst(record);
        live.remove(record.id());
        endings.merge(record.ending().orElseThrow().reason(), 1L, Long::sum);
    }
}
