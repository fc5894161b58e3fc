package ifcp.els;

import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.FcTimeouts;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.function.LongSupplier;

/** The requests of one direction whose accept will need attention. An accept does not say what it accepts. */
final class AwaitedReplies {
    private static final int LIMIT = 256;

    record Awaited(SpecialService service, FcFrame request, long deadlineNanos) {}

    private final LongSupplier nanoClock;
    private final SequencedMap<Integer, Awaited> byExchange = new LinkedHashMap<>();

    AwaitedReplies(LongSupplier nanoClock) {
        this.nanoClock = nanoClock;
    }

    boolean isFull() {
        expire();
        return byExchange.size() >= LIMIT;
    }

    void add(SpecialService service, FcFrame request) {
        long deadline = nanoClock.getAsLong() + FcTimeouts.EXCHANGE_LIFETIME.toNanos();
        byExchange.putLast(request.originatorExchange(), new Awaited(service, request, deadline));
    }

    /** The exchange has been answered, or its OX_ID is in use again. */
    Optional<SpecialService> take(int exchange) {
        expire();
        return Optional.ofNullable(byExchange.remove(exchange)).map(Awaited::service);
    }

    List<FcFrame> logins() {
        expire();
        return byExchange.values().stream()
                .filter(awaited -> awaited.service().command() == Els.PLOGI)
                .map(Awaited::request)
                .toList();
    }

    private void expire() {
        long now = nanoClock.getAsLong();
        while (!byExchange.isEmpty() && now - byExchange.firstEntry().getValue().deadlineNanos() >= 0) {
            byExchange.pollFirstEntry();
        }
    }
}
