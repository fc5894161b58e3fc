package ifcp.testing.wan;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.VirtualTime;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.Site;
import ifcp.testing.fabric.VirtualFabric;
import org.junit.jupiter.api.AfterEach;

/** A host and a disk played with literal frames, through two gateways. The host knows the disk as 020100, and the disk the host. */
public abstract class WriteFixture {
    private static final String ADDRESSES = " 020100 00 010100 ";
    private static final String DELIVERED = " 010100 00 020100 ";

    public final VirtualFabric fabric = new VirtualFabric();
    public final VirtualTime time = fabric.time;

    public ScriptedDevice host;
    public ScriptedDevice disk;

    /** What the disk's gateway holds of the host's writes. */
    protected abstract long heldBytes();

    /** Ends the path between the two ports. */
    protected abstract void disconnect();

    public void logIn(Site near, Site far) {
        host = near.device("05");
        disk = far.device("09");
        host.send(Frames.request("020100", "010100", 1, Frames.login("03", "05")));
        disk.send(Frames.reply("020100", "010100", 1, Frames.login("02", "09")));
        host.send(command(1, "00", "00", "00", 0));
        host.take();
        disk.take();
    }

    @AfterEach
    void nothingStaysHeld() {
        disconnect();
        time.settle();
        assertThat(heldBytes()).isZero();
    }

    /** As its sender gives it to the fabric. */
    public static String frame(
            String routing,
            String type,
            String control,
            String sequence,
            int exchange,
            String responder,
            int parameter,
            String payload) {
        return hex("%s %s %s %s %s %04x %s %08x %s"
                .formatted(routing, ADDRESSES, type, control, sequence, exchange, responder, parameter, payload));
    }

    public static String delivered(String frame) {
        return hex(frame.substring(0, 2) + DELIVERED + frame.substring(16));
    }

    public static String command(int exchange, String management, String direction, String opcode, int length) {
        return frame(
                "06",
                "08",
                "290000",
                "00000000",
                exchange,
                "ffff",
                0,
                "00*10 %s %s %s 00*7 %02x 00*7 %08x"
                        .formatted(management, direction, opcode, length == 0 ? 0 : 1, length));
    }

    public static String write(int exchange, int length) {
        return command(exchange, "00", "01", "2a", length);
    }

    public static String ready(int exchange, String responder, int offset, int length) {
        return frame(
                "05",
                "08",
                "890000",
                "01000000",
                exchange,
                responder,
                0,
                "%08x %08x 00000000".formatted(offset, length));
    }

    public static String data(int exchange, String responder, int count, int offset, boolean last, String payload) {
        return frame(
                "01",
                "08",
                last ? "090008" : "000008",
                "0200%04x".formatted(count),
                exchange,
                responder,
                offset,
                payload);
    }

    public static String status(int exchange, String responder, String code) {
        return frame("07", "08", "990000", "03000000", exchange, responder, 0, "00*11 " + code + " 00*12");
    }

    public static String abort(int exchange, String responder) {
        return frame("81", "00", "090000", "04000000", exchange, responder, 0, "");
    }

    public static String inquiry(String code, String originator, int exchange, String responder) {
        return Frames.request(
                "020100", "010100", 0x77, "%s000000 00%s %04x %s".formatted(code, originator, exchange, responder));
    }

    /** A write of 16 bytes in two frames, whose data the gateway has asked for and taken. */
    public void writeEarly(int exchange, String tag) {
        host.send(write(exchange, 16));
        assertThat(host.take()).containsExactly(delivered(ready(exchange, tag, 0, 16)));
        sendData(exchange, tag);
        assertThat(disk.take()).containsExactly(delivered(write(exchange, 16)));
    }

    public void sendData(int exchange, String tag) {
        host.send(0x2E, data(exchange, tag, 0, 0, false, "0001020304050607"), 0x41);
        host.send(0x36, data(exchange, tag, 1, 8, true, "08090a0b0c0d0e0f"), 0x42);
    }

    public void assertTheDiskGetsNoData(int exchange) {
        disk.take();
        disk.send(ready(exchange, "0abc", 0, 16));
        assertThat(disk.take()).isEmpty();
        assertThat(host.take()).noneMatch(frame -> frame.startsWith("05"));
    }
}
