package ifcp.isns.server.cluster;

import ifcp.core.Text;
import ifcp.isns.server.cluster.link.Member;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps asking the other members for their cards, and logs when one comes or goes. Any thread may use it. */
final class Roster {
    private static final Logger LOG = LoggerFactory.getLogger(Roster.class);

    /** The last thing that was seen of a member. */
    sealed interface Sighting {
        record Pending() implements Sighting {}

        record Silent(String cause) implements Sighting {}

        /** The objection says why the two members cannot work together. */
        record Answered(Card card, Optional<String> objection) implements Sighting {}

        /** Why the member does not count toward a majority. Empty also before the first answer. */
        default Optional<String> problem() {
            return switch (this) {
                case Pending _ -> Optional.empty();
                case Silent(String cause) -> Optional.of(cause);
                case Answered(Card card, Optional<String> objection) ->
                    objection.or(() ->
                            card.stoppage().map(cause -> card.badge().name() + " has stopped replicating: " + cause));
            };
        }
    }

    private final Peers peers;
    private final Supplier<Badge> badge;
    private final Map<Member, Sighting> seen = new HashMap<>();
    private final Map<Member, Long> askedAt = new HashMap<>();
    private final Set<Member> asking = new HashSet<>();

    Roster(Peers peers, Supplier<Badge> badge) {
        this.peers = peers;
        this.badge = badge;
    }

    /** Forgets all other members, and asks those again whose turn has come. */
    synchronized void watch(Set<Member> others, Duration interval) {
        seen.keySet().retainAll(others);
        askedAt.keySet().retainAll(others);
        long now = System.nanoTime();
        for (Member member : others) {
            seen.putIfAbsent(member, new Sighting.Pending());
            Long last = askedAt.get(member);
            if ((last != null && now - last < interval.toNanos()) || !asking.add(member)) continue;
            askedAt.put(member, now);
            look(member).thenAccept(sighting -> note(member, sighting));
        }
    }

    CompletableFuture<Sighting> look(Member member) {
        return peers.cardOf(member).handle((card, failure) -> {
            if (card == null)
                return new Sighting.Silent("%s at %s cannot be reached: %s"
                        .formatted(member.name(), Text.of(member.address()), Text.cause(failure)));
            if (!card.badge().name().equals(member.name()))
                return new Sighting.Silent("at the address of %s, %s, a member named %s answers"
                        .formatted(
                                member.name(),
                                Text.of(member.address()),
                                card.badge().name()));
            return new Sighting.Answered(card, badge.get().objectionTo(card.badge()));
        });
    }

    private synchronized void note(Member member, Sighting sighting) {
        asking.remove(member);
        Sighting before = seen.replace(member, sighting);
        if (before == null || before.problem().equals(sighting.problem())) return;
        // The cause of a silence often alternates, as between a refusal and a time-out.
        if (before instanceof Sighting.Silent && sighting instanceof Sighting.Silent) return;
        sighting.problem()
                .ifPresentOrElse(
                        problem -> LOG.warn("Cluster: {}", problem),
                        () -> LOG.info("Cluster: {} answers again", member.name()));
    }

    synchronized Map<Member, Sighting> sightings() {
        Map<Member, Sighting> sorted = new TreeMap<>(Comparator.comparing(Member::toString));
        sorted.putAll(seen);
        return sorted;
    }

    /** The cards of the members that this one can work with. */
    Map<Member, Card> agreeable() {
        Map<Member, Card> cards = new LinkedHashMap<>();
        sightings().forEach((member, sighting) -> {
            if (sighting instanceof Sighting.Answered(Card card, Optional<String> objection) && objection.isEmpty())
                cards.put(member, card);
        });
        return cards;
    }
}
