package ifcp.server.uplink;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.FcHeader;
import ifcp.core.Wwn;
import ifcp.fabric.uplink.UplinkSettings;
import ifcp.server.fixture.GatewaySite;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A proxy's logout makes the switch send RSCN, so the rules of docs/logouts.md decide when it may come. */
class ProxyFenceTest extends AttachedSites {
    private String proxy;

    /** The host has a write in the network, and the far gateway will confirm nothing. */
    @BeforeEach
    void writeIntoAPartition() {
        closeZoning();
        build(true, "");
        zone("05", "09");
        join();
        proxy = logIn(host, disk).getFirst();
        host.subscribe();
        fabric.network.partition(Set.of(near.portal.getAddress(), far.portal.getAddress()));
        host.send("06 %s 00 %s 08 290000 00 00 0000 0003 ffff 00000000 00*11 01 2a 00*15 00000200"
                .formatted(proxy, host.id));
        wire.clear();
    }

    private void assertToldOnlyWhenTheFrameIsStale() {
        time.advanceMillis(9000);
        assertThat(host.take()).isEmpty();
        assertThat(san.logins()).containsKey(DISK);
        time.advanceMillis(1200);
        assertThat(san.logins()).doesNotContainKey(DISK);
        assertThat(host.take())
                .anyMatch(frame ->
                        frame.startsWith("6104", 48) && frame.substring(56).contains(proxy));
    }

    @Test
    void whenTheZoneIsRemoved() {
        zone("05");
        assertToldOnlyWhenTheFrameIsStale();
    }

    @Test
    void whenTheDeviceIsNoLongerExported() {
        uplink.export(10);
        assertToldOnlyWhenTheFrameIsStale();
    }

    @Test
    void whenThePortIsDisabled() {
        CompletableFuture<Boolean> disabled = near.gateway.ports().setEnabled(uplink.port(), false);
        assertToldOnlyWhenTheFrameIsStale();
        assertThat(disabled).isCompleted();
        assertThat(san.logins()).containsOnlyKeys(HOST);
    }

    @Test
    void whenTheGatewayStops() {
        near.gateway.stop();
        assertToldOnlyWhenTheFrameIsStale();
        assertThat(wire.stream()
                        .filter(frame -> frame.contains(LOGOUT))
                        .map(frame -> Wwn.parse(frame.substring(120, 136))))
                .containsExactly(DISK, uplink.name());
    }

    @Test
    void aChangedRegistrationWaitsToo() {
        near.gateway.sessions().end(near.gateway.sessions().live().getFirst().id());
        run(5);
        disk.nameServer("0300", "00" + disk.id);
        run(4);
        assertThat(host.take()).isEmpty();
        time.advanceMillis(1200);
        assertThat(san.logins().get(DISK).hasFc4Type(FcHeader.TYPE_FCP)).isFalse();
    }

    @Test
    void afterACrashTheFirstLoginWaits() {
        uplink.station().close();
        GatewaySite restarted = new GatewaySite(fabric, 3);
        restarted
                .gateway
                .ports()
                .attach(
                        san.ethernet
                                .plug(time.newLoop(), uplink.station().mac())
                                .uplink("up1", uplink.name(), restarted.name, restarted.discards),
                        new UplinkSettings(Set.of(), 1),
                        "1.2",
                        true);
        time.advanceMillis(9000);
        assertThat(host.take()).isEmpty();
        run(4);
        assertThat(san.logins()).containsOnlyKeys(HOST, uplink.name());
    }
}
