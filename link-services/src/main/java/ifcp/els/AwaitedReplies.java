package ifcp.els;

import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.FcTimeouts;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The requests of one direction whose accepts must be translated or followed. They are remembered because an accept
 * does not name its request's command. Logins, RECs and all other requests each have their own limit, so that no kind
 * crowds out another.
 */
final class AwaitedReplies {
    private static final int LIMIT = 256;

    /** A host may send a REC for each open command. The command and its REC each take one of the 65,536 OX_IDs. */
    private static final int REC_LIMIT = 32_768;

    /** @param login the request, if it is a PLOGI */
    private record Awaited(SpecialService service, @Nullable FcFrame login, long deadlineNanos) {}

    private final LongSupplier nanoClock;
    private final SequencedMap<Integer, Awaited> logins = new LinkedHashMap<>();
    private final SequencedMap<Integer, Awaited> inquiries = new LinkedHashMap<>();
    private final SequencedMap<Integer, Awaited> others = new LinkedHashMap<>();
    private final List<SequencedMap<Integer, Awaited>> tables = List.of(logins, inquiries, others);

    AwaitedReplies(LongSupplier nanoClock) {
        this.nanoClock = nanoClock;
    }

    boolean hasRoomFor(SpecialService service) {
        expire();
        return tableOf(service).size() < (service.command() == Els.REC ? REC_LIMIT : LIMIT);
    }

    void add(SpecialService service, FcFrame request) {
        take(request.originatorExchange());
        long deadline = nanoClock.getAsLong() + FcTimeouts.EXCHANGE_LIFETIME.toNanos();
        FcFrame login = service.command() == Els.PLOGI ? request : null;
        tableOf(service).putLast(request.originatorExchange(), new Awaited(service, login, deadline));
    }

    /** The exchange has been answered, or its OX_ID is in use again. */
    Optional<SpecialService> take(int exchange) {
        expire();
        for (SequencedMap<Integer, Awaited> table : tables) {
            Awaited awaited = table.remove(exchange);
            if (awaited != null) return Optional.of(awaited.service());
        }
        return Optional.empty();
    }

    List<FcFrame> logins() {
        expire();
        return logins.values().stream()
                .map(Awaited::login)
                .filter(Objects::nonNull)
                .toList();
    }

    private SequencedMap<Integer, Awaited> tableOf(SpecialService service) {
        if (service.concernsLogin()) return logins;
        return service.command() == Els.REC ? inquiries : others;
    }

    private void expire() {
        long now = nanoClock.getAsLong();
        for (SequencedMap<Integer, Awaited> table : tables) {
            while (!table.isEmpty() && now - table.firstEntry().getValue().deadlineNanos() >= 0) table.pollFirstEntry();
        }
    }
}
