package ifcp.session;

import ifcp.core.Discards;
import ifcp.core.Traffic;
import ifcp.core.Wwn;
import ifcp.core.io.TcpStatistics;
import ifcp.wan.TransitTimes;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** What an operator may read and do in the {@link SessionTable}. It is a class, not an interface, because it was released as one. */
public abstract sealed class SessionLedger permits SessionTable {
    SessionLedger() {}

    /** The sessions that are opening, open or closing, oldest first. */
    public abstract List<SessionRecord> live();

    /** The sessions that ended last, latest first. */
    public abstract List<SessionRecord> ended();

    public abstract Optional<SessionRecord> find(long id);

    /** The newest session between two ports, live or ended. */
    public abstract Optional<SessionRecord> latest(Wwn local, Wwn remote);

    /** Ends a session in good order. Completes with false if the session is neither open nor opening. */
    public abstract CompletableFuture<Boolean> end(long id);

    /** Empty unless the session is open. */
    public abstract CompletableFuture<Optional<TcpStatistics>> statistics(long id);

    /** How many sessions have been opened since the start. */
    public abstract long opened();

    /** Why sessions ended. Failed attempts to open a session count too. */
    public abstract Map<EndReason, Long> endings();

    public abstract Traffic.Totals traffic();

    public abstract TransitTimes.Totals transit();

    /** The frames discarded by sessions, and by connections that carry no session. */
    public abstract Discards discards();
}
