package ifcp.server;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import ifcp.core.Text;
import ifcp.core.Wwn;
import ifcp.core.io.PeerIdentity;
import ifcp.core.io.Refusal;
import ifcp.core.io.Subnet;
import ifcp.security.Association;
import ifcp.security.Credentials;
import ifcp.security.Tls;
import ifcp.security.Vici;
import java.io.IOException;
import java.net.InetAddress;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** How a server is protected, for the API and the metrics. strongSwan is asked each time. */
final class SecurityReport implements Metrics.Source {
    static final String PATH = ApiRoute.API + "/security";

    private enum State {
        UP,
        DOWN,
        /** strongSwan could not be asked. */
        UNKNOWN
    }

    private record Tunnel(String peer, State state, Optional<Association> association) {}

    private record Tunnels(List<Tunnel> all, Optional<String> problem) {}

    private final RunningSecurity security;

    SecurityReport(RunningSecurity security) {
        this.security = security;
    }

    ApiRoute route() {
        return new ApiRoute("GET", PATH, _ -> Reply.ok(describe()));
    }

    private Tunnels tunnels() {
        SecuritySettings.Ipsec ipsec = security.settings().ipsec().orElse(null);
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

    private JsonNode describe() {
        Tunnels tunnels = tunnels();
        ObjectNode out =
                Json.object().put("mode", Values.format(security.settings().mode()));
        out.set(
                "problems",
                Json.texts(Stream.concat(security.problems().stream(), tunnels.problem().stream())
                        .toList()));
        out.set("unprotected", Json.texts(security.unprotected()));
        out.set(
                "certificate",
                security.credentials().map(SecurityReport::describe).orElse(null));
        out.set("associations", Json.array(tunnels.all(), SecurityReport::describe));
        ObjectNode refusals = out.putObject("refusals");
        for (Refusal reason : Refusal.values()) {
            long count = security.refusals().count(reason);
            if (count > 0) refusals.put(Values.format(reason), count);
        }
        return out;
    }

    private static JsonNode describe(Credentials own) {
        return describe(own.serial(), own.identity(), own.expiry()).put("library", Tls.library());
    }

    static ObjectNode describe(String serial, PeerIdentity.Certified identity, Instant expiry) {
        return Json.object()
                .put("serial", serial)
                .put("wwn", identity.gateway().map(Wwn::toString).orElse(null))
                .put("isns", identity.isnsServer())
                .put("expires", expiry.toString())
                .set("ports", Json.texts(identity.ports().stream().sorted().toList()));
    }

    private static JsonNode describe(Tunnel tunnel) {
        Optional<Association> installed = tunnel.association();
        return Json.object()
                .put("peer", tunnel.peer())
                .put("state", Values.format(tunnel.state()))
                .put("id", installed.map(Association::id).orElse(null))
                .put("cipher", installed.map(Association::cipher).orElse(null))
                .put(
                        "ageSeconds",
                        installed.map(Association::age).map(Json::seconds).orElse(null))
                .put(
                        "rekeyInSeconds",
                        installed
                                .flatMap(Association::untilRekey)
                                .map(Json::seconds)
                                .orElse(null))
                .put("bytesSent", installed.map(Association::bytesSent).orElse(0L))
                .put("bytesReceived", installed.map(Association::bytesReceived).orElse(0L));
    }

    @Override
    public void write(MetricsPage page) {
        for (Refusal reason : Refusal.values()) {
            page.counter(
                    "refusals",
                    "Peers that were turned away.",
                    (double) security.refusals().count(reason),
                    "reason",
                    Values.format(reason));
        }
        security.credentials()
                .ifPresent(own ->
                        page.gauge("certificate_expiry_seconds", "When the certificate ends, in Unix time.", (double)
                                own.expiry().getEpochSecond()));
        for (Tunnel tunnel : tunnels().all()) {
            if (tunnel.state() != State.UNKNOWN)
                page.flag(
                        "ipsec_association_up",
                        "Whether strongSwan has a tunnel to the peer.",
                        tunnel.state() == State.UP,
                        "peer",
                        tunnel.peer());
        }
    }
}
