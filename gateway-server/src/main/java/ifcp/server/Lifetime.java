package ifcp.server;

import ch.qos.logback.classic.LoggerContext;
import org.slf4j.LoggerFactory;

/** Closes a command's resources when the program ends, by a signal or otherwise. */
final class Lifetime {
    private final Resources resources = new Resources();
    private volatile boolean serving;

    Lifetime() {
        Runtime.getRuntime().addShutdownHook(new Thread(this::end, "shutdown"));
    }

    Resources resources() {
        return resources;
    }

    /** Waits for SIGTERM or SIGINT, which from now on are the normal way to end, with status 0. */
    int serveUntilSignal() throws InterruptedException {
        serving = true;
        Thread.currentThread().join();
        throw new IllegalStateException("a thread cannot see itself end");
    }

    private void end() {
        resources.close();
        ((LoggerContext) LoggerFactory.getILoggerFactory()).stop();
        if (serving) Runtime.getRuntime().halt(0);
    }
}
