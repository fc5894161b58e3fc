package ifcp.isns.server.cluster;

import ifcp.core.Text;
import ifcp.isns.server.cluster.link.CallFailure;
import ifcp.isns.server.cluster.link.Member;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The leader's rules for adding and removing members. It makes one change at a time. */
final class Membership {
    private static final Logger LOG = LoggerFactory.getLogger(Membership.class);

    private final Replica replica;
    private final Lock changing = new ReentrantLock();

    Membership(Replica replica) {
        this.replica = replica;
    }

    @FunctionalInterface
    private interface Edit<T> {
        T of(List<Member> members) throws IOException;
    }

    /**
     * Takes a member that has lost its data out of the cluster, so that it cannot vote with what it has forgotten.
     * Returns whether it may add itself again, or must wait for an operator.
     */
    boolean admit(Member blank) throws IOException {
        return change(members -> {
            requireOwnAddress(members);
            requireNoClash(blank, members);
            if (!members.contains(blank)) return replica.settings().listed().contains(blank);
            LOG.info("Cluster: {} has no data. It leaves the cluster until it has fetched that", blank.name());
            shrink(members, blank);
            return true;
        });
    }

    /** Returns false if it is a member already. */
    boolean add(Member newcomer) throws IOException {
        return change(members -> {
            if (members.contains(newcomer)) return false;
            requireNoClash(newcomer, members);
            if (members.size() >= ClusterSettings.MAX_MEMBERS)
                throw CallFailure.Kind.REFUSED.because(
                        "a cluster has at most " + ClusterSettings.MAX_MEMBERS + " members");

            Roster.Sighting sighting = CallFailure.await(replica.roster().look(newcomer));
            if (sighting.problem().isPresent())
                throw CallFailure.Kind.REFUSED.because(
                        sighting.problem().get() + ". Start the new member before you add it");
            if (!(sighting instanceof Roster.Sighting.Answered(Card card, Optional<String> _))
                    || card.badge().origin().isEmpty())
                throw CallFailure.Kind.NOT_NOW.because(newcomer.name()
                        + " has not found the cluster. See its log, and that its --cluster lists a member");

            replica.requireLog()
                    .setMembers(
                            Stream.concat(members.stream(), Stream.of(newcomer)).toList());
            LOG.info("Cluster: {} was added", newcomer);
            return true;
        });
    }

    Member remove(String name) throws IOException {
        return change(members -> {
            Member leaver = members.stream()
                    .filter(member -> member.name().equals(name))
                    .findFirst()
                    .orElseThrow(
                            () -> CallFailure.Kind.NO_SUCH.because("there is no member named " + Text.printable(name)));
            shrink(members, leaver);
            LOG.info("Cluster: {} was removed", leaver);
            return leaver;
        });
    }

    /** The change itself needs a majority of those who stay. Without it, the cluster would be stuck halfway. */
    private void shrink(List<Member> members, Member leaver) throws IOException {
        List<Member> rest =
                members.stream().filter(member -> !member.equals(leaver)).toList();
        if (rest.isEmpty()) throw CallFailure.Kind.REFUSED.because(leaver.name() + " is the last member");

        List<CompletableFuture<Roster.Sighting>> looks = rest.stream()
                .filter(member -> !member.name().equals(replica.settings().name()))
                .map(replica.roster()::look)
                .toList();
        List<String> problems = new ArrayList<>();
        for (CompletableFuture<Roster.Sighting> look : looks)
            Outlook.problemOf(CallFailure.await(look)).ifPresent(problems::add);
        if (2 * problems.size() >= rest.size())
            throw CallFailure.Kind.REFUSED.because(
                    "without " + leaver.name() + " the cluster would have no majority: " + String.join("; ", problems));
        replica.requireLog().setMembers(rest);
    }

    /** Only a member that is alone can lead from another address than the one that a newcomer would be told. */
    private void requireOwnAddress(List<Member> members) throws CallFailure {
        Member self = replica.settings().self();
        if (!members.contains(self))
            throw CallFailure.Kind.REFUSED.because(("it runs as %s, but founded the cluster as %s. Give it that address"
                            + " again, or stop it and found the cluster anew with: ifcp cluster recover")
                    .formatted(self, Origin.describe(members)));
    }

    private static void requireNoClash(Member newcomer, List<Member> members) throws CallFailure {
        for (Member member : members) {
            if (member.name().equals(newcomer.name()) != member.address().equals(newcomer.address()))
                throw CallFailure.Kind.REFUSED.because(
                        "the cluster already has the member %s. To replace it, first run: ifcp cluster remove %s"
                                .formatted(member, member.name()));
        }
    }

    private <T> T change(Edit<T> edit) throws IOException {
        if (!changing.tryLock()) throw busy();
        try {
            CallFailure.await(replica.requireTenure().confirmed());
            return edit.of(replica.requireLog().settledMembers().orElseThrow(Membership::busy));
        } finally {
            changing.unlock();
        }
    }

    private static CallFailure busy() {
        return CallFailure.Kind.NOT_NOW.because("another member is being added or removed");
    }
}
