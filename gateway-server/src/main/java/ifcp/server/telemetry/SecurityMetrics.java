package ifcp.server.telemetry;

import ifcp.core.io.Refusal;
import ifcp.server.protection.RunningSecurity;
import ifcp.server.protection.Tunnels;
import ifcp.server.text.Values;

/** The metrics of a server's protection. strongSwan is asked at each scrape. */
public final class SecurityMetrics {
    private SecurityMetrics() {}

    public static void write(MetricsPage page, RunningSecurity security) {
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
        for (Tunnels.Tunnel tunnel : Tunnels.ask(security.settings()).all()) {
            if (tunnel.state() != Tunnels.State.UNKNOWN)
                page.flag(
                        "ipsec_association_up",
                        "Whether strongSwan has a tunnel to the peer.",
                        tunnel.state() == Tunnels.State.UP,
                        "peer",
                        tunnel.peer());
        }
    }
}
