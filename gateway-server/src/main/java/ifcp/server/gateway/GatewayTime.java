package ifcp.server.gateway;

import ifcp.isns.FabricTime;
import ifcp.server.config.GatewayConfig;
import ifcp.server.text.Units;
import ifcp.server.text.Values;
import ifcp.time.TimeBase;
import ifcp.time.TransitLimit;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A gateway's time base and IP_TOV, kept in step with the local settings and with the fabric's settings from iSNS. */
public final class GatewayTime {
    private static final Logger LOG = LoggerFactory.getLogger(GatewayTime.class);

    private final TimeBase base;
    private final TransitLimit transit;
    private final Supplier<GatewayConfig.Time> local;
    private volatile FabricTime ofFabric = FabricTime.UNSET;

    GatewayTime(TimeBase base, Supplier<GatewayConfig.Time> local) {
        this.base = base;
        this.local = local;
        transit = new TransitLimit(base, ipTov(), local.get().unsynchronized());
    }

    public TimeBase base() {
        return base;
    }

    TransitLimit transit() {
        return transit;
    }

    public boolean isSynchronized() {
        return base.now() != TimeBase.UNSYNCHRONIZED;
    }

    public Duration ipTov() {
        return local.get().ipTov(ofFabric);
    }

    public List<InetSocketAddress> servers() {
        return local.get().servers(ofFabric);
    }

    /** Call it on the control loop. */
    void onFabricSettings(FabricTime settings) {
        ofFabric = settings;
        LOG.info("The fabric's time settings have changed. IP_TOV here is {}", Values.format(ipTov()));
        applySettings();
    }

    /** Call it on the control loop. */
    void applySettings() {
        transit.configure(ipTov(), local.get().unsynchronized());
        base.configure(servers(), ipTov());
    }

    /** The problems with time that keep the gateway from serving. */
    List<String> problems() {
        List<String> problems = new ArrayList<>();
        if (!transit.allowsSessions()) {
            problems.add("time is not synchronized (" + base.problem()
                    + "). Check time.servers or the fabric's settings, or set time.trustHostClock");
        }
        transit.ageOfStaleFrames()
                .ifPresent(age -> problems.add(
                        "all frames from other gateways are stale: the last was stamped %s %s it arrived, and IP_TOV is %s. Give all gateways the same time.servers"
                                .formatted(
                                        Units.time(age.abs()),
                                        age.isNegative() ? "after" : "before",
                                        Values.format(ipTov()))));
        return problems;
    }
}
