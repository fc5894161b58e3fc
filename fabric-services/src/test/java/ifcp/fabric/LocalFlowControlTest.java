package ifcp.fabric;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.FcFrame;
import ifcp.port.fcoe.FakeEthernet;
import ifcp.testing.Hex;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.SwitchSite;
import ifcp.testing.fabric.VirtualFabric;
import org.junit.jupiter.api.Test;

/** A software device writes to one on a slow FCoE link of the same gateway. */
class LocalFlowControlTest {
    private static final String NODE = "020000000001";

    private final VirtualFabric fabric = new VirtualFabric();

    @Test
    void aLinkWithoutRoomTakesAwayTheSendersCreditAndNothingIsLost() {
        SwitchSite site = new SwitchSite(fabric, 1);
        FakeEthernet ethernet = new FakeEthernet();
        site.attach(ethernet.port(fabric.time.newLoop(), 0, site.discards));
        fabric.time.settle();
        ethernet.receive(
                "0200000000fc" + NODE + "8914 1000 0002 0001 0026 8000 07240000"
                        + Frames.request("fffffe", "000000", 1, Frames.login("04", "09")) + " 0202 00*6",
                0);
        fabric.time.settle();
        ScriptedDevice host = site.device("05");
        FcFrame frame = Hex.frame(Frames.data(host.addressOf("09"), host.id, "ab*2112"));
        ethernet.take();

        ethernet.setRoom(false);
        int sent = 0;
        for (; host.link.hasRoom() && sent < 10_000; sent++) {
            host.queue(frame);
            if (sent % 100 == 0) fabric.time.settle();
        }
        assertThat(sent).isLessThan(4000);
        assertThat(ethernet.take()).isEmpty();

        ethernet.setRoom(true);
        fabric.time.settle();
        assertThat(ethernet.take()).hasSize(sent);
        assertThat(site.discards.snapshot()).isEmpty();
    }
}
