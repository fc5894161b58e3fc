package ifcp.server.wiring;

import ifcp.core.FileTrouble;
import ifcp.core.Wwn;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * An empty file that exists while a gateway has logins at a switch. If a gateway finds it at its start, the last run was
 * killed, and frames of that run may still be under way.
 */
final class UplinkTrace {
    private static final Logger LOG = LoggerFactory.getLogger(UplinkTrace.class);

    private final Path file;
    private final boolean found;
    private volatile boolean started;

    UplinkTrace(Path dataDir, Wwn gateway) {
        file = dataDir.resolve("uplinks-" + HexFormat.of().formatHex(gateway.toBytes()));
        found = Files.exists(file);
    }

    boolean showsCrash() {
        return found;
    }

    void onStarted() {
        started = true;
        try {
            Files.write(file, new byte[0]);
        } catch (IOException failure) {
            LOG.warn(
                    "Cannot write {}: {}. After a crash, the gateway will log in to the switch too early",
                    file,
                    FileTrouble.explain(file, failure));
        }
    }

    void onStopped() {
        try {
            if (started) Files.deleteIfExists(file);
        } catch (IOException failure) {
            LOG.warn(
                    "Cannot delete {}: {}. The next start will wait as after a crash",
                    file,
                    FileTrouble.explain(file, failure));
        }
    }
}
