package ifcp.server.telemetry;

import ifcp.isns.server.IsnsServer;

/** The metrics of an iSNS server. */
public final class IsnsMetrics {
    private IsnsMetrics() {}

    public static void write(MetricsPage page, IsnsServer.Statistics server) {
        page.gauge("isns_server_entities", "Registered gateways and other entities.", (double) server.entities());
        page.gauge("isns_server_ports", "Registered devices' ports.", (double) server.ports());
        page.gauge("isns_server_zones", "Zones, enabled or not.", server.zones());
        page.gauge("isns_server_connections", "Open iSNS connections.", server.connections());
        page.counter("isns_server_requests", "iSNS requests, served or refused.", (double) server.requests());
        page.counter("isns_server_refusals", "iSNS requests that were refused.", (double) server.refusals());
    }
}
