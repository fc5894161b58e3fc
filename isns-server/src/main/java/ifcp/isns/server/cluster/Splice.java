package ifcp.isns.server.cluster;

import ifcp.core.io.Wire;
import io.netty.buffer.ByteBuf;
import java.util.function.Consumer;

/** Passes the bytes of two connections to each other, and stops reading one while the other is slow. */
final class Splice {
    private static final int MAX_UNSENT = 256 << 10;

    private final Wire client;
    private final Wire leader;
    private final Consumer<Splice> ended;

    Splice(Wire client, Wire leader, Consumer<Splice> ended) {
        this.client = client;
        this.leader = leader;
        this.ended = ended;
        pass(client, leader);
        pass(leader, client);
    }

    void cut() {
        ended.accept(this);
        client.reset();
        leader.reset();
    }

    private void pass(Wire from, Wire to) {
        from.start(new Wire.Listener() {
            private boolean paused;

            @Override
            public void onBytes(ByteBuf bytes) {
                to.write(bytes);
                if (paused || to.unsentBytes() <= MAX_UNSENT) return;
                paused = true;
                from.setReading(false);
                to.whenSent(() -> {
                    paused = false;
                    from.setReading(true);
                });
            }

            @Override
            public void onClosed(String cause) {
                ended.accept(Splice.this);
                to.close();
            }
        });
    }
}
