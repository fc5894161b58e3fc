package ifcp.fabric.uplink;

import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.io.Alarm;
import ifcp.core.io.BackOff;
import ifcp.isns.PortRecord;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.SequencedSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.IntPredicate;

/**
 * One login of a proxy. It keeps the port's registrations in the switch's name server, and asks there which exported
 * devices the switch's zones let it see. It belongs to the control loop.
 */
final class ProxyLogin implements NodePort.Owner {

    /** Changes within this time make one RSCN. The switch's own RSCN for a registration stands for them too. */
    private static final Duration GATHER = Duration.ofSeconds(1);

    private final Membership membership;
    private final Proxy proxy;
    private final NodePort port;
    private final NameServer names;
    private final Set<Pair> pairs;
    private final SequencedSet<Pair> doubtful = new LinkedHashSet<>();
    private final Alarm retry;
    private final BackOff afterFailure = new BackOff(Duration.ofSeconds(5), Duration.ofSeconds(30));
    private final Alarm announcement;
    private PortRecord record;
    private List<NameServer.Entry> published = List.of();
    private long publishedAt;
    private boolean joined;
    private boolean publishing;
    private boolean checking;
    private boolean announcing;
    private boolean failing;
    private boolean closed;

    /** Starts at once. The set is a view of the proxy's pairs. */
    ProxyLogin(Membership membership, Proxy proxy, NodePort port, Set<Pair> pairs, PortRecord record) {
        this.membership = membership;
        this.proxy = proxy;
        this.port = port;
        this.pairs = pairs;
        this.record = record;
        names = new NameServer(port, membership.requests());
        retry = new Alarm(membership.loop());
        announcement = new Alarm(membership.loop());
        port.setOwner(this);
        join();
    }

    NodePort port() {
        return port;
    }

    boolean isPublished() {
        return !published.isEmpty();
    }

    Optional<UplinkReport.Trouble> trouble() {
        return Optional.of(new UplinkReport.Trouble(
                        "the switch's name server does not serve its proxy", "See the switch's log"))
                .filter(_ -> failing);
    }

    void close() {
        closed = true;
        port.setOwner(null);
        retry.cancel();
        announcement.cancel();
        membership.requests().cancel(port);
    }

    private void join() {
        then(names.join(), () -> {}, _ -> {
            joined = true;
            doubtful.addAll(pairs);
            publish(record);
            check();
        });
    }

    /** A changed registration makes the switch send RSCN, so it waits for the fences like a logout. */
    void publish(PortRecord changed) {
        record = changed;
        if (!joined || publishing || names.entriesFor(record, Mark.PROXY).equals(published)) return;
        publishing = true;
        whenUnfenced(() -> {
            List<NameServer.Entry> entries = names.entriesFor(record, Mark.PROXY);
            int same = 0;
            while (same < Math.min(entries.size(), published.size())
                    && entries.get(same).equals(published.get(same))) same++;
            then(names.register(entries.subList(same, entries.size()), Mark.PROXY), () -> publishing = false, _ -> {
                published = entries;
                publishedAt = membership.loop().nanoTime();
                publish(record);
                check();
            });
        });
    }

    void doubt(Pair pair) {
        doubtful.add(pair);
        check();
    }

    /** Asks again about the devices whose addresses are affected. */
    void doubt(IntPredicate affected) {
        pairs.stream()
                .filter(pair -> affected.test(pair.export().record().portId()))
                .forEach(doubtful::add);
        check();
    }

    private void check() {
        if (!joined || !isPublished() || checking) return;
        doubtful.retainAll(pairs);
        if (doubtful.isEmpty()) {
            failing = false;
            afterFailure.reset();
            port.onSettled();
            // Only now may the next proxy start, so that a slow name server sets the pace.
            membership.proxies().onStarted(proxy);
            return;
        }
        checking = true;
        Pair pair = doubtful.removeFirst();
        PortRecord device = pair.export().record();
        then(names.addressOf(device.portName()), () -> checking = false, address -> {
            pair.setZoning(address.equals(OptionalInt.of(device.portId())) ? Pair.Zoning.ZONED : Pair.Zoning.NOT_ZONED);
            check();
        });
    }

    /** Has the switch send an RSCN for the proxy to the devices that are zoned with it. */
    void announce() {
        if (announcing || publishing || membership.loop().nanoTime() - publishedAt < GATHER.toNanos()) return;
        announcing = true;
        announcement.set(
                GATHER,
                () -> whenUnfenced(() -> {
                    announcing = false;
                    membership
                            .requests()
                            .linkService(
                                    port,
                                    FcAddress.FABRIC_CONTROLLER,
                                    StateChange.payloadFor(port.portId()),
                                    SwitchRequests.Patience.BRIEF);
                }));
    }

    private void whenUnfenced(Runnable task) {
        port.whenUnfenced(() -> {
            if (!closed) task.run();
        });
    }

    /** After a failure the proxy logs in to the name server again, which may have dropped it. Its routes stay meanwhile. */
    private <T> void then(CompletableFuture<T> request, Runnable inAnyCase, Consumer<T> answered) {
        request.whenComplete((answer, failure) -> membership.execute(() -> {
            if (closed) return;
            inAnyCase.run();
            if (Steps.succeeded(failure)) {
                answered.accept(answer);
                return;
            }
            joined = false;
            failing = true;
            membership.proxies().onStarted(proxy);
            retry.set(afterFailure.next(), this::join);
        }));
    }

    @Override
    public void onReply(FcFrame frame) {
        membership.requests().onReply(port, frame);
    }

    @Override
    public void onChange(StateChange change) {
        doubt(change::covers);
    }

    @Override
    public void onStranger(int portId) {
        doubt(address -> address == portId);
    }

    @Override
    public void onLost(String cause) {
        proxy.onLost(cause);
    }
}
