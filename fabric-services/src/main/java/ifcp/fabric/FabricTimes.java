package ifcp.fabric;

import ifcp.core.FcTimeouts;
import java.time.Duration;

/** The times that a gateway's fabric takes from its present settings. Any thread may ask. */
public interface FabricTimes {
    Duration DEFAULT_DRAIN_TIME = Duration.ofSeconds(4);
    FabricTimes DEFAULT = new FabricTimes() {};

    /** The R_A_TOV for a device that logs in now. */
    default Duration promiseRaTov() {
        return FcTimeouts.R_A_TOV;
    }

    /** How long after a frame has reached this gateway it can still reach a remote port. */
    default Duration frameLifetime() {
        return FcTimeouts.R_A_TOV;
    }

    /** How long open commands may take to finish before an orderly end. */
    default Duration drainTime() {
        return DEFAULT_DRAIN_TIME;
    }
}
