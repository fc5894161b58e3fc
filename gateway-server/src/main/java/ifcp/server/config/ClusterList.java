package ifcp.server.config;

import ifcp.core.Text;
import ifcp.core.io.NettyNetwork;
import ifcp.isns.server.cluster.ClusterSettings;
import ifcp.isns.server.cluster.link.Member;
import ifcp.server.text.Values;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads the list of a cluster's members, for the command line and the configuration alike. */
public final class ClusterList {
    private ClusterList() {}

    /** Reads {@code NAME=ADDR,...}. */
    public static List<Member> parse(String text) {
        return Stream.of(text.split(",", -1))
                .map(String::strip)
                .map(ClusterList::member)
                .toList();
    }

    private static Member member(String text) {
        String[] parts = text.split("=", -1);
        if (parts.length != 2)
            throw new IllegalArgumentException("expected NAME=ADDR for each member, like a=192.0.2.1");
        return new Member(parts[0], Values.address(parts[1], Values.CLUSTER_PORT));
    }

    /** Where this member listens for the others. */
    public static InetSocketAddress ownAddress(ClusterSettings cluster) {
        return Values.resolvedAddress(Text.of(cluster.self().address()), Values.CLUSTER_PORT);
    }

    /** Also checks that the member's own address resolves, and that it can call the others from there. */
    public static ClusterSettings settings(String name, List<Member> members) {
        ClusterSettings settings = new ClusterSettings(name, members);
        InetAddress own = ownAddress(settings).getAddress();
        for (Member other : settings.others()) {
            InetAddress literal = other.address().getAddress();
            if (literal != null && literal.getClass() != own.getClass())
                throw new IllegalArgumentException(
                        "%s at %s cannot call %s. Give all members IPv4 addresses, or all IPv6 addresses"
                                .formatted(name, Text.of(own), other));
            if (own.isLoopbackAddress() && isBeyondLoopback(other))
                throw new IllegalArgumentException(
                        "%s would listen on loopback, at %s, where %s cannot reach it. List an address of its network"
                                .formatted(name, Text.of(own), other));
        }
        return settings;
    }

    private static boolean isBeyondLoopback(Member member) {
        try {
            return !NettyNetwork.resolve(member.address()).getAddress().isLoopbackAddress();
        } catch (UnknownHostException _) {
            return false;
        }
    }

    static Optional<ClusterSettings> read(ConfigSection serve) {
        if (Stream.of("member", "cluster").filter(serve::has).toList().isEmpty()) return Optional.empty();
        Optional<String> name = serve.required("member", Member::checkName);
        List<List<Member>> items = serve.list("cluster", ClusterList::parse);
        if (serve.count("cluster") == 0) serve.problem("cluster", "is missing. List the members as NAME=ADDR");
        if (items.isEmpty() || items.size() < serve.count("cluster")) return Optional.empty();
        try {
            return name.map(
                    own -> settings(own, items.stream().flatMap(List::stream).toList()));
        } catch (IllegalArgumentException wrong) {
            serve.problem("cluster", Text.cause(wrong));
            return Optional.empty();
        }
    }
}
