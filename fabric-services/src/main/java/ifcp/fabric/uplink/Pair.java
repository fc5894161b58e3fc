package ifcp.fabric.uplink;

import ifcp.isns.PortRecord;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/** An exported device, and the proxy of a port that iSNS shows it. It belongs to the control loop. */
final class Pair {
    enum Zoning {
        UNKNOWN,
        ZONED,
        NOT_ZONED
    }

    private final Export export;
    private final Proxy proxy;

    /** The other port as iSNS shows it to this device. It is null once the port is hidden. */
    private @Nullable PortRecord shown;

    /** What the switch last told the proxy's present login. */
    private Zoning zoning = Zoning.UNKNOWN;

    /** The routes that exist or whose fence stands. */
    private int routes;

    Pair(Export export, Proxy proxy) {
        this.export = export;
        this.proxy = proxy;
    }

    Export export() {
        return export;
    }

    Proxy proxy() {
        return proxy;
    }

    Zoning zoning() {
        return zoning;
    }

    boolean isWanted() {
        return shown != null && !export.isRefusedByIsns();
    }

    boolean isRouted() {
        return routes > 0;
    }

    void onShown(PortRecord record) {
        if (record.equals(shown)) return;
        shown = record;
        proxy.onShown(this, record);
    }

    void onHidden() {
        shown = null;
        onLessUse();
    }

    void setZoning(Zoning found) {
        if (zoning == Zoning.ZONED && found != Zoning.ZONED && isRouted()) export.cutOff(proxy.name());
        zoning = found;
        review();
    }

    /** Adds or removes the device's route, as {@link #address} now says. */
    void review() {
        if (shown != null) export.review(shown);
    }

    /** The proxy's N_Port ID, while both zonings let the two reach each other. */
    OptionalInt address() {
        return isWanted() && zoning == Zoning.ZONED ? proxy.address() : OptionalInt.empty();
    }

    /** Returns the task to run when the route is gone and its fence is lifted. */
    Runnable onRouted() {
        routes++;
        return () -> {
            if (routes == 0) return;
            routes--;
            onLessUse();
        };
    }

    /** The device's link has ended, after all its fences. */
    void dissolve() {
        routes = 0;
        onHidden();
    }

    private void onLessUse() {
        if (shown == null && routes == 0) {
            export.remove(this);
            proxy.remove(this);
        }
        proxy.reconsider();
    }
}
