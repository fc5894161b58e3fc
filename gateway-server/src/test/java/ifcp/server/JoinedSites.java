package ifcp.server;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.FcFrame;
import ifcp.isns.codec.IsnsException;
import ifcp.port.InProcessPort;
import ifcp.testing.Hex;
import ifcp.testing.VirtualTime;
import java.net.InetAddress;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterEach;

/** A host, "05", and a disk, "09", that are logged in to each other across two gateways, by a session or an FCIP link. */
abstract class JoinedSites {
    enum Way {
        SESSION,
        LINK,
        /** The host's port is on another loop than the link. */
        LINK_ACROSS_LOOPS
    }

    static final Set<InetAddress> WAN = Set.of(InetAddress.ofLiteral("127.0.0.1"), InetAddress.ofLiteral("127.0.0.2"));

    final VirtualFabric fabric = new VirtualFabric();
    final VirtualTime time = fabric.time;
    Way way;
    Site near;
    Site far;
    ScriptedDevice host;
    ScriptedDevice disk;
    /** The disk's address at the host's site, and the host's at the disk's. */
    String there;

    String back;

    void join(Way chosen) throws IsnsException {
        join(chosen, "");
    }

    void join(Way chosen, String settings) throws IsnsException {
        way = chosen;
        fabric.stopIsns();
        fabric.startIsns(false);
        fabric.zone("db", "05", "09");
        far = fabric.site(2, linkTo(1, "") + settings);
        near = fabric.site(1, linkTo(2, ", connect: 127.0.0.2") + settings);
        host = new ScriptedDevice(time, hostsPort(), "05").logIn().subscribe();
        disk = far.device("09").subscribe();
        time.advanceSeconds(1);
        host.take();
        disk.take();
        there = host.addressOf("09");
        back = disk.addressOf("05");
        logIn(host, disk);
        fabric.network.setDelay(Duration.ofMillis(10));
    }

    InProcessPort hostsPort() {
        return way == Way.LINK_ACROSS_LOOPS ? near.otherPort : near.port;
    }

    private String linkTo(int peer, String more) {
        return way == Way.SESSION
                ? ""
                : "addressMode: transparent\nfcip: {listen: 127.0.0.%d, links: [{peer: 1000525400fe000%d%s}]}\n"
                        .formatted(3 - peer, peer, more);
    }

    void logIn(ScriptedDevice from, ScriptedDevice to) {
        from.send(Frames.request(from.addressOf(to.name), from.id, 7, Frames.login("03", from.name)));
        time.advanceMillis(100);
        String source = to.take().getLast().substring(10, 16);
        to.send(Frames.reply(source, to.id, 7, Frames.login("02", to.name)));
        time.advanceMillis(100);
        assertThat(from.take().getLast()).startsWith("23").contains(Frames.login("02", to.name));
    }

    /** WRITE(10) of 2,048 bytes. */
    static String command(String to, String from, int exchange) {
        return hex("06 %s 00 %s 08 290000 00 00 0000 %04x ffff 00000000 00*8 00000001 2a 00*7 04 00*7 00000800"
                .formatted(to, from, exchange));
    }

    static String status(String to, String from, int exchange) {
        return hex("07 %s 00 %s 08 990000 00 00 0000 %04x 0004 00000000 00*24".formatted(to, from, exchange));
    }

    /** A command that stays open, and this many frames of its data. */
    void write(int frames) {
        host.queue(command(there, host.id, 3));
        FcFrame data = Hex.frame(Frames.data(there, host.id, "ab*2048"));
        for (int i = 0; i < frames; i++) host.queue(data);
        time.settle();
    }

    static long scsiFrames(ScriptedDevice device) {
        return device.received.stream().filter(frame -> frame.type() == 0x08).count();
    }

    static long logouts(ScriptedDevice device) {
        return device.received.stream()
                .filter(frame -> frame.isElsRequest(0x05))
                .count();
    }

    CompletableFuture<?> endByOperator() {
        return way == Way.SESSION
                ? near.gateway
                        .sessions()
                        .end(near.gateway.sessions().live().getFirst().id())
                : near.gateway.fcip().reset(far.gateway.config().wwn());
    }

    /** Returns how many milliseconds it took. */
    int advanceUntil(BooleanSupplier condition) {
        time.settle();
        int millis = 0;
        for (; !condition.getAsBoolean(); millis++) {
            assertThat(millis).as("milliseconds waited").isLessThan(60_000);
            time.advanceMillis(1);
        }
        return millis;
    }

    @AfterEach
    void dropConnections() {
        time.advanceSeconds(5);
        fabric.network.cutAll();
        time.settle();
    }
}
