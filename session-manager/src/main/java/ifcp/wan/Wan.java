package ifcp.wan;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import ifcp.address.RemoteDescriptor;
import ifcp.core.Wwn;
import ifcp.core.io.TcpOptions;
import ifcp.core.io.Wire;
import java.net.InetSocketAddress;
import java.util.Optional;
import java.util.concurrent.atomic.LongAdder;

/** What all of a gateway's connections to other sites share: policies, rate limits, memory and counters. Any thread may use it. */
public final class Wan {
    /** Since the start. The bytes are those of connections that compress, whether it paid or not. */
    public record Totals(long bytesBefore, long bytesAfter, long accelerated, long unaccelerated, long heldBytes) {}

    private final SendBudget sendBudget = new SendBudget();
    private final HoldBudget holdBudget = new HoldBudget();
    private final Cache<Object, PeerRate> rates =
            Caffeine.newBuilder().executor(Runnable::run).weakValues().build();
    final LongAdder bytesBefore = new LongAdder();
    final LongAdder bytesAfter = new LongAdder();
    final LongAdder accelerated = new LongAdder();
    final LongAdder unaccelerated = new LongAdder();
    final LongAdder heldBytes = new LongAdder();
    private volatile WanSettings settings;

    public Wan(WanSettings settings) {
        this.settings = settings;
    }

    /** Connections take it when they are next shaped. */
    public void reconfigure(WanSettings changed) {
        settings = changed;
    }

    public WanSettings settings() {
        return settings;
    }

    public WanPolicy policyFor(RemoteDescriptor remote) {
        return settings.policyFor(remote.gateway(), remote.portal().getAddress());
    }

    /** Those that we want with the port's gateway, and that it has announced in iSNS. */
    public int featuresFor(RemoteDescriptor remote) {
        return policyFor(remote).features() & remote.features();
    }

    /** Gives a connection its peer's rate limit and TCP options. */
    public void shape(Wire wire, SendQueue queue, Optional<Wwn> gateway, InetSocketAddress address) {
        WanPolicy policy = settings.policyFor(gateway, address.getAddress());
        wire.configure(new TcpOptions(policy.dscp(), policy.congestionControl(), Optional.empty()));
        if (policy.rateLimit() == 0) {
            queue.limitBy(null);
            return;
        }
        PeerRate rate = rates.get(
                gateway.<Object>map(name -> name).orElse(address),
                _ -> new PeerRate(wire.loop().nanoTime()));
        rate.set(policy.rateLimit());
        queue.limitBy(rate);
    }

    public SendBudget sendBudget() {
        return sendBudget;
    }

    HoldBudget holdBudget() {
        return holdBudget;
    }

    public Totals totals() {
        return new Totals(bytesBefore.sum(), bytesAfter.sum(), accelerated.sum(), unaccelerated.sum(), heldBytes.sum());
    }
}
