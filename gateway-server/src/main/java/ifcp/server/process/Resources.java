package ifcp.server.process;

import ifcp.core.io.NettyLoop;
import java.util.ArrayDeque;
import java.util.Deque;

/** What a running service has opened, to be closed in reverse order. Closing twice is harmless. */
public final class Resources implements AutoCloseable {
    private final Deque<Runnable> closers = new ArrayDeque<>();

    public synchronized void onClose(Runnable closer) {
        closers.push(closer);
    }

    public NettyLoop newLoop(String name) {
        NettyLoop loop = new NettyLoop(name);
        onClose(loop::close);
        return loop;
    }

    @Override
    public synchronized void close() {
        while (!closers.isEmpty()) closers.pop().run();
    }
}
