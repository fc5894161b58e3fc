package ifcp.server.fuzzing;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.FcHeader;
import ifcp.core.Wwn;
import ifcp.fabric.uplink.UplinkSettings;
import ifcp.server.fixture.GatewaySite;
import ifcp.testing.Hex;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.SanSwitch;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.VirtualFabric;
import java.util.Arrays;
import java.util.List;
import java.util.Set;

/** A gateway's uplink, which has logged in to a switch, exports the host 05 and presents the disk 09. */
abstract class FuzzedUplink implements FuzzTarget {
    static final String NODE = "020000000101";
    static final String SWITCH = "020000005001";
    static final String OWN = "010200";
    static final String PROXY = "010300";

    final VirtualFabric fabric = new VirtualFabric();
    final SanSwitch san = new SanSwitch(fabric, 1, 0, true);

    FuzzedUplink() {
        GatewaySite site = new GatewaySite(fabric, 1);
        site.device("09");
        ScriptedDevice host = san.device("05");
        host.nameServer("0217", "00" + host.id + "00000100 00*28");
        site.gateway
                .ports()
                .attach(
                        san.ethernet
                                .plug(fabric.time.newLoop(), Long.parseLong(NODE, 16))
                                .uplink("up", Wwn.parse("2100525400fe0001"), site.name, site.discards),
                        new UplinkSettings(Set.of(Wwn.parse(Frames.name("05"))), 9),
                        "1.2",
                        false);
        fabric.time.advanceSeconds(3);
        assertThat(host.addressOf("09")).isEqualTo(PROXY);
    }

    /** Time passes, so that the port also meets damage while it searches and logs in again. */
    final void feedFrame(String frame) {
        san.ethernet.inject(frame);
        fabric.time.advanceMillis(200);
    }

    static String fcoe(String frame) {
        return "0efc00" + frame.substring(2, 8) + SWITCH + "8906 00*13 2e" + Hex.withCrc(frame) + "42000000";
    }

    @Override
    public void close() {
        fabric.network.cutAll();
        san.close();
        fabric.close();
    }

    /** A message is what follows the Ethernet header of a forwarder's FIP frame. */
    static final class Fip extends FuzzedUplink {
        @Override
        public List<String> samples() {
            String identity = "0202" + SWITCH + "04030000 1000000533000001";
            return List.of(
                    "10000004 0002 0004 0000 0202" + SWITCH + "0e01039b 0e010005",
                    "10000001 0002 000c 8007 01010080" + identity
                            + "05040000 000efc00 1000000533000001 0c020000 00001f40",
                    "10000002 0002 0026 8000 08240000" + Frames.reply("010400", "fffffe", 2, Frames.login("02", "fe"))
                            + "0202 0efc00010400",
                    "10000002 0002 0009 0000 07090000" + Frames.reply("000000", "fffffe", 1, Frames.rejection("0929")),
                    "10000002 0001 000b 0000 090b0000"
                            + Frames.request(PROXY, "fffffe", 1, "05000000 00fffffe 1000000533000001"),
                    "10000003 0002 000a 0000" + identity + "0b05 0efc00" + PROXY + "00" + PROXY + Frames.name("09"));
        }

        @Override
        public void feed(byte[] message) {
            feedFrame(NODE + SWITCH + "8914" + hex(Arrays.copyOf(message, Math.min(message.length, 2200))));
        }
    }

    /** A message is an FC frame without its CRC, from the switch or one of its devices. */
    static final class Requests extends FuzzedUplink {
        @Override
        public List<String> samples() {
            return List.of(
                    Frames.request(OWN, "fffffd", 1, "6104000c 00010100 02010000"),
                    Frames.request(PROXY, "fffffd", 1, "61040008 03000000"),
                    Frames.request(PROXY, "fffc01", 1, Frames.login("03", "fc")),
                    Frames.request(PROXY, "010100", 1, Frames.login("03", "05")),
                    Frames.request(PROXY, "010100", 1, "13000000 00010100 00030004"),
                    Frames.request(PROXY, "010900", 1, Frames.login("03", "06")),
                    Frames.request(OWN, "010900", 1, "10000000 c0ffee00"),
                    Frames.reply(OWN, "010100", 0xFFFF, "02000000 69464350 00000001"),
                    Frames.data(PROXY, "010900", "c0ffee00"));
        }

        @Override
        public void feed(byte[] message) {
            feedFrame(
                    fcoe(FuzzTarget.words(Arrays.copyOf(message, Math.min(message.length, 2136)), 0, FcHeader.LENGTH)));
        }
    }

    /**
     * A message's first byte says which of the gateway's next requests gets the rest as the payload of its answer. The
     * switch answers the others.
     */
    static final class Answers extends FuzzedUplink {
        private int toPass = -1;
        private String answer = "";

        Answers() {
            san.ethernet.meddler = frame -> {
                if (!frame.startsWith("8906", 24) || !frame.startsWith("02fffffc", 56) || toPass-- != 0) return frame;
                san.ethernet.inject(fcoe(hex("03 %s 00fffffc 20980000 00000000 %s0001 00000000 %s"
                        .formatted(frame.substring(66, 72), frame.substring(88, 92), answer))));
                return null;
            };
        }

        @Override
        public List<String> samples() {
            String accept = "01000000 fc020000 80020000 00000000";
            return List.of(
                    "00 01000000 fc020000 80010000 00090700",
                    "01" + accept + "00010100 00000000" + Frames.name("05") + "80010300 00000000" + Frames.name("09"),
                    "03" + accept + "00010100",
                    "04" + accept + "1000000000000005",
                    "05" + accept + "00000100 00*28",
                    "06" + accept + "00000000 00000002 00*120",
                    "07" + accept + "03616263",
                    "08" + accept + "ff 61*255",
                    "09" + accept + "2001000533000001");
        }

        @Override
        public void feed(byte[] message) {
            toPass = message.length == 0 ? 0 : message[0] & 0x0F;
            answer = FuzzTarget.words(Arrays.copyOf(message, Math.min(message.length, 2100)), 1, 0);
            feedFrame(fcoe(Frames.request(OWN, "fffffd", 1, "61040008 03000000")));
        }
    }
}
