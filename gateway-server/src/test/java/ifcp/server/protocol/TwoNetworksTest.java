package ifcp.server.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Text;
import ifcp.core.Wwn;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.server.Zoning;
import ifcp.server.diagnosis.Diagnosis;
import ifcp.server.diagnosis.Finding;
import ifcp.server.fixture.GatewaySite;
import ifcp.session.SessionRecord;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.VirtualTime;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.VirtualFabric;
import java.net.InetAddress;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Two gateways with a portal each on the networks 127.0.0 and 127.0.1. Neither network leads to the other. */
class TwoNetworksTest {
    private final VirtualFabric fabric = new VirtualFabric();
    private final VirtualTime time = fabric.time;
    private GatewaySite near;
    private GatewaySite far;
    private ScriptedDevice host;

    private void start(String mode) {
        cut("127.0.0.1", "127.0.1.2");
        cut("127.0.1.1", "127.0.0.2");
        near = new GatewaySite(fabric, 1, "portal: [127.0.0.1, 127.0.1.1]\naddressMode: " + mode);
        far = new GatewaySite(fabric, 2, "portal: [127.0.0.2, 127.0.1.2]\naddressMode: " + mode);
        host = near.device("05");
    }

    @AfterEach
    void dropConnections() {
        fabric.network.cutAll();
        time.settle();
    }

    private void cut(String one, String other) {
        fabric.network.partition(Set.of(InetAddress.ofLiteral(one), InetAddress.ofLiteral(other)));
    }

    /** Returns the far portal that the session uses. */
    private String logInTo(ScriptedDevice disk) {
        host.take();
        host.send(Frames.request(host.addressOf(disk.name), host.id, 7, Frames.login("03", "05")));
        time.advanceSeconds(1);
        String source = disk.take().getLast().substring(10, 16);
        disk.send(Frames.reply(source, disk.id, 7, Frames.login("02", disk.name)));
        SessionRecord session = near.gateway.sessions().live().getLast();
        assertThat(session.isLoggedIn()).isTrue();
        return Text.of(session.ends().remote().portal());
    }

    @ParameterizedTest
    @ValueSource(strings = {"translation", "transparent"})
    void sessionsOpenOnTheSecondNetworkWhenTheFirstIsLostAlsoToIsns(String mode) {
        start(mode);
        ScriptedDevice disk = far.device("09");
        assertThat(logInTo(disk)).isEqualTo("127.0.0.2:3420");

        cut("127.0.0.1", "127.0.0.2");
        cut("127.0.0.1", "127.0.0.99");
        cut("127.0.0.2", "127.0.0.99");
        time.advanceSeconds(200);

        assertThat(near.gateway.problems()).isEmpty();
        assertThat(host.cleared).isFalse();
        assertThat(logInTo(disk)).isEqualTo("127.0.1.2:3420");
        assertThat(logInTo(far.device("0a"))).isEqualTo("127.0.1.2:3420");
    }

    @Test
    void neighboursStayLocalInAZoneThatHoldsOnlyTheSecondPortal() throws IsnsException {
        fabric.stopIsns();
        fabric.startIsns(false);
        Zoning.ZoneEntry zone = new Zoning.ZoneEntry(
                0,
                "db",
                0,
                List.of(Wwn.parse(Frames.name("05")), Wwn.parse(Frames.name("06"))),
                List.of(),
                List.of(new Zoning.Portal(VirtualNetwork.address("127.0.1.1", 3420), false)));
        fabric.admin()
                .importZoning(new Zoning(List.of(zone), List.of(new Zoning.SetEntry(0, "all", true, List.of("db")))));
        start("translation");

        ScriptedDevice disk = near.device("06");

        assertThat(host.addressOf("06")).isEqualTo(disk.id);
    }

    @Test
    void whyNamesThePortalThatDoesNotAnswer() {
        start("translation");
        cut("127.0.0.1", "127.0.0.2");
        logInTo(far.device("09"));

        List<Finding> findings =
                fabric.await(Diagnosis.of(near.gateway, Wwn.parse(Frames.name("05")), Wwn.parse(Frames.name("09"))));

        assertThat(findings.getLast().verdict()).isEqualTo(Finding.Verdict.OK);
        assertThat(findings)
                .map(Finding::detail)
                .contains(
                        "127.0.1.2:3420 takes connections, but there is no TCP connection to 127.0.0.2:3420: connection timed out");
    }
}
