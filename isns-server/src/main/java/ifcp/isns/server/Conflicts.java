package ifcp.isns.server;

import ifcp.isns.server.database.Key;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Optional;
import java.util.SequencedMap;
import java.util.function.LongSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Names and portals that a second entity claims while the first still holds them. */
final class Conflicts {
    private static final Logger LOG = LoggerFactory.getLogger(Conflicts.class);
    private static final long REMEMBERED = Duration.ofMinutes(1).toNanos();
    private static final int LIMIT = 1024;

    private record Claim(Key claimant, long reportedAt) {}

    private final LongSupplier nanoClock;
    private final SequencedMap<Key, Claim> claims = new LinkedHashMap<>();

    Conflicts(LongSupplier nanoClock) {
        this.nanoClock = nanoClock;
    }

    /** Logs the conflict, once a minute for as long as it lasts. */
    void report(Key object, Key holder, Key claimant) {
        if (claimantOf(object).isPresent()) return;
        LOG.error(
                "{} is claimed by a second entity, {}. It stays with {} until that lets it go",
                object,
                claimant,
                holder);
        remember(object, claimant);
    }

    void reportShared(Key portal, Key holder, Key claimant) {
        if (claimantOf(portal).isPresent()) return;
        LOG.error(
                "Portal {} is registered by both {} and {}. Sessions reach only the gateway that answers there."
                        + " Correct portal or advertise in the configuration of the other",
                portal,
                holder,
                claimant);
        remember(portal, claimant);
    }

    private void remember(Key object, Key claimant) {
        claims.putLast(object, new Claim(claimant, nanoClock.getAsLong()));
        if (claims.size() > LIMIT) claims.pollFirstEntry();
    }

    Optional<Key> claimantOf(Key object) {
        return Optional.ofNullable(claims.get(object))
                .filter(claim -> nanoClock.getAsLong() - claim.reportedAt() < REMEMBERED)
                .map(Claim::claimant);
    }
}
