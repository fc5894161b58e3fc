package ifcp.server.protection;

import ifcp.core.Text;
import ifcp.core.io.Subnet;
import ifcp.security.Association;
import ifcp.security.Vici;
import ifcp.server.config.SecuritySettings;
import java.io.IOException;
import java.net.InetAddress;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The state of a server's IPsec tunnels, as strongSwan reports it. The problem says why strongSwan could not be asked. */
public record Tunnels(List<Tunnels.Tunnel> all, Optional<String> problem) {
    public enum State {
        UP,
        DOWN,
        /** strongSwan could not be asked. */
        UNKNOWN
    }

    public record Tunnel(String peer, State state, Optional<Association> association) {}

    public static Tunnels ask(SecuritySettings settings) {
        SecuritySettings.Ipsec ipsec = settings.ipsec().orElse(null);
        if (ipsec == null) return new Tunnels(List.of(), Optional.empty());
        List<InetAddress> peers = ipsec.policy().stream()
                .flatMap(policy -> policy.peers().stream())
                .map(peer -> peer.end().address())
                .toList();
        try {
            List<Association> installed = Vici.associations(ipsec.socket());
            Stream<InetAddress> shown = ipsec.policy().isPresent()
                    ? peers.stream()
                    : installed.stream()
                            .flatMap(found -> found.remote().stream())
                            .map(Subnet::address)
                            .distinct();
            return new Tunnels(shown.map(peer -> tunnel(peer, installed)).toList(), Optional.empty());
        } catch (IOException failure) {
            return new Tunnels(
                    peers.stream()
                            .map(peer -> new Tunnel(Text.of(peer), State.UNKNOWN, Optional.empty()))
                            .toList(),
                    Optional.of(Text.cause(failure)));
        }
    }

    private static Tunnel tunnel(InetAddress peer, List<Association> installed) {
        Optional<Association> newest =
                installed.stream().filter(found -> found.leadsTo(peer)).max(Comparator.comparingLong(Association::id));
        return new Tunnel(Text.of(peer), newest.isPresent() ? State.UP : State.DOWN, newest);
    }
}
