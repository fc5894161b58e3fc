package ifcp.server.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.isns.codec.IsnsException;
import ifcp.server.fixture.GatewaySite;
import ifcp.server.fixture.JoinedSites;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.VirtualFabric;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** IP_TOV, the stay in a gateway and R_A_TOV fit together, and a gateway that finds every frame stale says so. */
class FrameAgeTest extends JoinedSites {
    private void sendEachHalfSecond(int frames) {
        for (int i = 0; i < frames; i++) {
            host.send(Frames.data(there, host.id, "ab*4"));
            time.advanceMillis(500);
        }
    }

    @ParameterizedTest
    @EnumSource
    void aGatewayWhoseFramesAllGoStaleIsNotHealthy(Way way) throws IsnsException {
        join(way);
        near.clockErrorSeconds = 3600;
        sendEachHalfSecond(1);
        assertThat(far.gateway.problems()).as("after one frame").isEmpty();

        sendEachHalfSecond(4);
        assertThat(far.gateway.problems())
                .singleElement()
                .asString()
                .contains("are stale", "after it arrived", "time.servers");

        near.clockErrorSeconds = 0;
        sendEachHalfSecond(1);
        assertThat(far.gateway.problems()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    void theGatewayWithTheWrongClockHearsOfItToo(Way way) throws IsnsException {
        join(way);
        near.clockErrorSeconds = 3600;

        sendEachHalfSecond(42);

        assertThat(near.gateway.problems()).singleElement().asString().contains("are stale", "before it arrived");
    }

    @Test
    void staleFramesAreForgottenWhenNoMoreCome() throws IsnsException {
        join(Way.LINK);
        near.clockErrorSeconds = -9;
        sendEachHalfSecond(4);
        time.advanceSeconds(29);
        assertThat(far.gateway.problems()).singleElement().asString().contains("9.0 s before it arrived");

        time.advanceSeconds(2);

        assertThat(far.gateway.problems()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"500ms, 10000", "5s, 10000", "6s, 11200", "10s, 16000"})
    void devicesAreToldAnRaTovThatCoversIpTovTheClocksErrorAndTheStay(String ipTov, int millis) {
        ScriptedDevice device =
                new ScriptedDevice(time, new GatewaySite(fabric, 1, "time: {ipTov: " + ipTov + "}").port, "05");

        device.send(Frames.request("fffffe", "000000", 1, Frames.login("04", "05")));

        assertThat(device.take().getFirst().substring(72, 88)).isEqualTo("%08x000007d0".formatted(millis));
        assertThat(device.logIn().ask("fffffe", "0e000000"))
                .isEqualTo("02000000%08x000007d000000000".formatted(millis));
    }

    @ParameterizedTest
    @CsvSource({"7, 1", "9, 0"})
    void raisingIpTovLetsNoFrameOutliveTheRaTovThatADeviceWasTold(int age, int delivered) throws IsnsException {
        join(Way.SESSION);
        far.gateway.reconfigure(GatewaySite.config(2, "time: {ipTov: 10s}"), List.of(VirtualFabric.ISNS));
        near.clockErrorSeconds = -age;

        sendEachHalfSecond(1);

        assertThat(disk.take()).hasSize(delivered);
    }
}
