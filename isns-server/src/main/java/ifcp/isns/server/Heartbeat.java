package ifcp.isns.server;

import ifcp.core.Text;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.core.io.Network;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsConnection;
import ifcp.isns.codec.Tag;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Announces the server by UDP (RFC 4171 section 5.6.5.14). */
final class Heartbeat {
    private static final Logger LOG = LoggerFactory.getLogger(Heartbeat.class);
    private static final Duration INTERVAL = Duration.ofSeconds(10);

    private final Loop loop;
    private final Network network;
    private final InetSocketAddress server;
    private final Alarm alarm;
    private int counter;
    private boolean failing;

    Heartbeat(Loop loop, Network network, InetSocketAddress server) {
        this.loop = loop;
        this.network = network;
        this.server = server;
        alarm = new Alarm(loop);
    }

    void start(InetSocketAddress to) {
        beat(to);
        alarm.repeat(INTERVAL, () -> beat(to));
    }

    void stop() {
        alarm.cancel();
    }

    private void beat(InetSocketAddress to) {
        byte[] payload = ByteBuffer.allocate(32)
                .put(Attribute.of(Tag.PORTAL_ADDRESS, server.getAddress()).bytes())
                .putInt(server.getPort() << 16)
                .putInt((int) INTERVAL.toSeconds())
                .putInt(counter++)
                .array();
        network.connectDatagrams(
                loop,
                server.getAddress(),
                to,
                wire -> {
                    failing = false;
                    wire.write(IsnsConnection.heartbeat(payload));
                    wire.close();
                },
                cause -> {
                    if (!failing) LOG.warn("The heartbeat cannot be sent to {}: {}", Text.of(to), cause);
                    failing = true;
                });
    }
}
