package ifcp.port;

import ifcp.core.Traffic;
import ifcp.core.io.Loop;
import java.util.Optional;

/** Any port of a gateway. It belongs to one loop: call it there, and it calls back there. */
public interface PortDriver {
    String name();

    Loop loop();

    /** A disabled port takes no new logins, and clears each existing login once its open commands have finished. */
    void setEnabled(boolean enabled);

    /** Any thread may ask. */
    PortStatus status();

    /** Why the port has lately kept a device out, with the remedy. Any thread may ask. */
    default Optional<String> keptOut() {
        return Optional.empty();
    }

    /** Any thread may ask. */
    Traffic traffic();

    /** Prepares for {@link #stop}: takes no new logins, and clears each login once its open commands have finished. */
    default void retire() {}

    /**
     * Runs the task once a disabled or retired port has cleared its last login. Any other port runs the task at once.
     */
    default void whenCleared(Runnable task) {
        task.run();
    }

    /** Tells every device that its login is gone, and lets go of the interface. */
    void stop();
}
