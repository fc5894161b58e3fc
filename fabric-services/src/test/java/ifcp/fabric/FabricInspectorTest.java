package ifcp.fabric;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Wwn;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.SwitchFixture;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** What an operator does to the switch. */
class FabricInspectorTest extends SwitchFixture {
    private static final Wwn DEVICE = Wwn.parse(Frames.name("05"));
    private static final Wwn FAR = Wwn.parse(Frames.name("09"));

    private FabricInspector inspector() {
        return new FabricInspector(site.switching);
    }

    @Test
    void aLocalDeviceIsPingedByTheFabricController() {
        CompletableFuture<Optional<Echo.Outcome>> outcome = inspector().echo(DEVICE);
        time.advanceMillis(4);
        assertThat(device.take())
                .containsExactly(Frames.request(LOCAL, "fffffd", 0xFFFF, "10000000 69464350 00000001"));
        device.send(Frames.reply("fffffd", LOCAL, 0xFFFF, "02000000 69464350 00000001"));

        assertThat(outcome).isCompletedWithValue(Optional.of(new Echo.Outcome.Answered(Duration.ofMillis(4), true)));
    }

    @Test
    void aForgottenDescriptorIsUnreachableUntilItIsRefreshed() {
        device.subscribe();
        fabric.await(inspector().forget(FAR));
        time.advanceMillis(50);
        assertThat(device.take()).singleElement().asString().endsWith("6104000800" + ALIAS);
        sendLogin(ALIAS);
        assertThat(device.take()).containsExactly(Frames.reply(LOCAL, ALIAS, 0x10, Frames.rejection("091f")));

        assertThat(fabric.await(inspector().refresh(FAR))).isTrue();
        assertThat(device.addressOf("09")).isEqualTo(ALIAS);
        fabric.stopIsns();
        assertThat(fabric.await(inspector().refresh(FAR))).isFalse();
    }
}
