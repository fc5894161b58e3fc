package ifcp.isns;

import ifcp.core.Wwn;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** Learns which other ports one local port may see, in the order in which the server said so. */
public interface ViewListener {
    /**
     * Every visible port.
     *
     * @param settled false just after the server came back, when other gateways may not have registered again yet
     */
    void onAll(List<PortRecord> visible, boolean settled);

    /**
     * A port is visible. If {@code notified}, the server announced a change, which counts even if the record is the
     * same.
     */
    void onVisible(PortRecord port, boolean notified);

    void onHidden(Wwn port);

    /** Asks whether a session with a remote port, or a login over an FCIP link, is alive. Answer on the client's loop. */
    default void askIfAlive(Wwn port, Consumer<Boolean> answer) {
        answer.accept(false);
    }

    static Set<Wwn> missingFrom(List<PortRecord> visible, Set<Wwn> known) {
        Set<Wwn> missing = new LinkedHashSet<>(known);
        visible.forEach(record -> missing.remove(record.portName()));
        return missing;
    }
}
