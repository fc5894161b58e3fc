package ifcp.server;

import ifcp.core.Text;
import ifcp.core.io.NettyLoop;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;

/** What a running service has opened, to be closed in reverse order. Closing twice is harmless. */
final class Resources implements AutoCloseable {
    private final Deque<Runnable> closers = new ArrayDeque<>();

    synchronized void onClose(Runnable closer) {
        closers.push(closer);
    }

    NettyLoop newLoop(String name) {
        NettyLoop loop = new NettyLoop(name);
        onClose(loop::close);
        return loop;
    }

    @Override
    public synchronized void close() {
        while (!closers.isEmpty()) closers.pop().run();
    }

    static void createDataDirectory(Path directory) throws IOException {
        try {
            Files.createDirectories(directory);
        } catch (IOException failure) {
            throw new IOException(
                    "cannot create the data directory " + directory + ": " + Text.cause(failure), failure);
        }
    }
}
