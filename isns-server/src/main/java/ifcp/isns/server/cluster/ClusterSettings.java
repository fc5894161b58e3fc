package ifcp.isns.server.cluster;

import ifcp.isns.server.cluster.link.Member;
import java.util.Comparator;
import java.util.List;

/**
 * This machine's place in a cluster.
 *
 * @param listed the members that found the cluster, or through which this member finds it. Once the cluster exists,
 *     its log says who the members are
 */
public record ClusterSettings(String name, List<Member> listed) {
    public static final int MAX_MEMBERS = 7;

    public ClusterSettings {
        listed = listed.stream().sorted(Comparator.comparing(Member::name)).toList();
        if (listed.size() > MAX_MEMBERS)
            throw new IllegalArgumentException("expected at most " + MAX_MEMBERS + " members");
        if (listed.stream().map(Member::name).distinct().count() < listed.size())
            throw new IllegalArgumentException("two members have the same name");
        if (listed.stream().map(Member::address).distinct().count() < listed.size())
            throw new IllegalArgumentException("two members have the same address");
        if (listed.stream().noneMatch(member -> member.name().equals(name)))
            throw new IllegalArgumentException("it must also list this member, " + name);
    }

    public Member self() {
        return listed.stream()
                .filter(member -> member.name().equals(name))
                .findFirst()
                .orElseThrow();
    }

    public List<Member> others() {
        return listed.stream().filter(member -> !member.name().equals(name)).toList();
    }
}
