package ifcp.server.trial;

import ifcp.core.io.Loop;
import ifcp.device.RemoteDisk;
import ifcp.device.SoftwareHost;
import java.time.Duration;

/** Keeps reading the demo's disk at a rate that rises and falls, so that the console has something to show. */
public final class DemoTraffic {
    private static final int CHUNK = 128 << 10;
    private static final double PERIOD_NANOS = 40e9;

    private final SoftwareHost host;
    private final Loop loop;
    private long reads;

    private DemoTraffic(SoftwareHost host, Loop loop) {
        this.host = host;
        this.loop = loop;
    }

    /** It ends with the loop. */
    public static void start(SoftwareHost host, Loop loop) {
        loop.execute(new DemoTraffic(host, loop)::readNext);
    }

    /** A read fails when its session is ended, and the next waits until the host has logged in again. */
    private void readNext() {
        int blocks = CHUNK / RemoteDisk.BLOCK;
        Duration pause =
                Duration.ofMillis(Math.round(25 + 15 * Math.sin(2 * Math.PI * loop.nanoTime() / PERIOD_NANOS)));
        host.disk()
                .thenCompose(disk -> disk.read(reads++ % (disk.blocks() / blocks) * blocks, CHUNK))
                .whenCompleteAsync((_, _) -> loop.schedule(pause, this::readNext), loop);
    }
}
