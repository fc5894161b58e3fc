package ifcp.server.telemetry;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.isns.codec.IsnsException;
import ifcp.server.fixture.GatewaySite;
import ifcp.server.fixture.JoinedSites;
import ifcp.server.http.Reply;
import ifcp.testing.fabric.VirtualFabric;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class OutageMetricsTest extends JoinedSites {
    private static List<String> metricsOf(GatewaySite site) {
        MetricsPage page = new MetricsPage();
        GatewayMetrics.withoutIsns(page, site.gateway.isns());
        return ((Reply.Whole) page.toReply())
                .body()
                .lines()
                .filter(line -> !line.startsWith("#"))
                .toList();
    }

    @Test
    void oneGatewayShowsItsRememberedZoningAndItsPeerTheKeptPort() throws IsnsException {
        join(Way.SESSION);
        fabric.network.partition(Set.of(far.portal.getAddress(), VirtualFabric.ISNS.getAddress()));
        time.advanceSeconds(120);

        assertThat(metricsOf(near))
                .containsExactly(
                        "ifcp_isns_kept_ports 1.0",
                        "ifcp_isns_remembered_zoning 0.0",
                        "ifcp_isns_remembered_zoning_age_seconds 0.0");
        assertThat(metricsOf(far))
                .contains("ifcp_isns_kept_ports 0.0", "ifcp_isns_remembered_zoning 1.0")
                .anyMatch(line -> line.startsWith("ifcp_isns_remembered_zoning_age_seconds 121."));
    }
}
