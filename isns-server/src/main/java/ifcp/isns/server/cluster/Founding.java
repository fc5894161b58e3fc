package ifcp.isns.server.cluster;

import ifcp.isns.server.cluster.link.Member;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** What a member without data does, by what it sees of the others. It must never start a second cluster beside a first. */
sealed interface Founding {
    /** Members that are started together all get a say, though a majority would do. */
    Duration GRACE = Duration.ofSeconds(5);

    record Wait(String reason) implements Founding {}

    record Found(List<Member> founders) implements Founding {}

    /** Founds a cluster alone, from a single server's data. */
    record Seed() implements Founding {}

    record Join(Member leader) implements Founding {}

    /** The duration is how long the member has been looking. */
    static Founding decide(
            ClusterSettings settings, boolean seed, Map<Member, Roster.Sighting> others, Duration waited) {
        if (others.values().stream().anyMatch(Roster.Sighting.Pending.class::isInstance))
            return new Wait("it is looking for the other members");

        Map<Member, Roster.Sighting.Answered> answers = new LinkedHashMap<>();
        others.forEach((member, sighting) -> {
            if (sighting instanceof Roster.Sighting.Answered answer) answers.put(member, answer);
        });
        if (seed) return asSeed(answers);

        for (Map.Entry<Member, Roster.Sighting.Answered> other : answers.entrySet()) {
            Card card = other.getValue().card();
            if (card.leading() && card.badge().origin().flatMap(Origin::id).isPresent())
                return other.getValue().objection().<Founding>map(Wait::new).orElse(new Join(other.getKey()));
        }
        for (Roster.Sighting.Answered other : answers.values()) {
            String name = other.card().badge().name();
            if (other.card().seed()) return new Wait(name + " is founding the cluster from its isns.db");
            if (other.card().badge().origin().flatMap(Origin::id).isPresent())
                return new Wait(other.objection()
                        .orElse("it has no data, and may take part only when the members that have data form a"
                                + " majority. " + name + " has data, but no leader answers"));
        }
        return asFounder(settings, others, waited);
    }

    /**
     * Why a member with data must stand aside: most of the listed members have another cluster's data. A directory from a
     * smaller cluster would otherwise serve its zoning beside the cluster that the operator means.
     */
    static Optional<String> rival(ClusterSettings settings, Origin own, Map<Member, Roster.Sighting> others) {
        List<String> objections = new ArrayList<>();
        for (Member member : settings.others()) {
            if (others.get(member) instanceof Roster.Sighting.Answered(Card card, Optional<String> objection)
                    && !own.agreesWith(card.badge().origin().orElse(own))) objection.ifPresent(objections::add);
        }
        return objections.stream()
                .findFirst()
                .filter(_ -> 2 * objections.size() > settings.listed().size());
    }

    private static Founding asSeed(Map<Member, Roster.Sighting.Answered> answers) {
        for (Roster.Sighting.Answered other : answers.values()) {
            String name = other.card().badge().name();
            if (other.card().seed())
                return new Wait("both this member and " + name + " have an isns.db. A cluster grows from only one:"
                        + " stop the other member, and move its isns.db away");
            if (other.card().badge().origin().isPresent())
                return new Wait("this member has a single server's isns.db, and " + name + " has another cluster's"
                        + " data. To join that cluster, move isns.db away and restart this member. To grow a cluster"
                        + " from isns.db, stop the other members and move their directories cluster away");
        }
        return new Seed();
    }

    private static Founding asFounder(ClusterSettings settings, Map<Member, Roster.Sighting> others, Duration waited) {
        List<String> problems = new ArrayList<>();
        for (Member member : settings.others()) {
            Roster.Sighting sighting =
                    others.getOrDefault(member, new Roster.Sighting.Silent(member + " was not asked"));
            if (sighting.problem().isPresent()) {
                problems.add(sighting.problem().get());
            } else if (sighting instanceof Roster.Sighting.Answered(Card card, Optional<String> _)) {
                List<Member> theirs =
                        card.badge().origin().map(Origin::founders).orElse(card.members());
                if (!theirs.equals(settings.listed()))
                    problems.add("%s lists other members: %s. A new cluster needs the same list on all members"
                            .formatted(member.name(), Origin.describe(theirs)));
            }
        }
        int ready = settings.listed().size() - problems.size();
        if (problems.isEmpty() || (2 * ready > settings.listed().size() && waited.compareTo(GRACE) >= 0))
            return new Found(settings.listed());
        return new Wait("it waits for the other members, to found the cluster: " + String.join("; ", problems));
    }
}
