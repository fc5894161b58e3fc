package ifcp.isns.server;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.isns.IsnsClient;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AddressModesTest extends ClientsFixture {
    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void onlyNewcomersOfTheOtherModeAreUnhealthyUntilTheyLeave(boolean transparent) throws IOException {
        IsnsClient first = gateway(3, 3, transparent);
        List<IsnsClient> odd = List.of(gateway(4, 4, !transparent), gateway(5, 5, !transparent));
        time.advanceSeconds(20);
        String remedy = "Set addressMode: " + (transparent ? "transparent" : "translation");

        assertThat(first.problems()).isEmpty();
        assertThat(odd)
                .allSatisfy(client ->
                        assertThat(client.problems()).singleElement().asString().contains(remedy));
        assertThat(server.problems()).isEmpty();
        assertThat(server.warnings()).singleElement().asString().contains("site-4", "site-5", remedy);
        assertThat(server.admin().gatewayReports())
                .map(report -> report.problems().size())
                .containsExactly(0, 1, 1);

        odd.forEach(client -> client.stop(() -> {}));
        time.settle();
        assertThat(server.warnings()).isEmpty();
    }

    @Test
    void theFabricTakesTheOtherModeWhenTheLastGatewayHasChangedOver() throws IOException {
        gateway(3, 3, false);
        IsnsClient changed = gateway(4, 4, true);
        network.kill(host(3));
        IsnsClient last = gateway(3, 3, true);
        assertThat(last.problems()).isEmpty();
        assertThat(server.warnings()).isEmpty();
        time.advanceSeconds(10);

        assertThat(changed.problems()).isEmpty();
    }

    @Test
    void aRestartOfTheServerDoesNotMoveTheBlame() throws IOException {
        gateway(4, 4, true);
        gateway(3, 3, false);
        List<String> before = server.warnings();
        restartServer();

        assertThat(server.warnings()).isEqualTo(before).hasSize(1);
    }
}
