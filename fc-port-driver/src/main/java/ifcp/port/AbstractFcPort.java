package ifcp.port;

import ifcp.core.Discards;
import ifcp.core.io.Loop;
import java.util.Optional;

/** A port driver with logins, which follow the port as it is started, disabled, retired and stopped. */
public abstract class AbstractFcPort extends AbstractPort implements FcPort {
    protected final PortLogins logins;

    protected AbstractFcPort(String name, Loop loop, Discards discards) {
        super(name, loop, discards);
        logins = new PortLogins(name, loop::nanoTime, discards);
    }

    @Override
    public void start(LoginListener listener) {
        logins.open(listener);
    }

    @Override
    public void setEnabled(boolean enabled) {
        logins.setEnabled(enabled);
    }

    @Override
    public void retire() {
        logins.retireAll();
    }

    @Override
    public void whenCleared(Runnable task) {
        logins.whenEmpty(task);
    }

    @Override
    public void stop() {
        logins.close();
    }

    @Override
    public Optional<String> keptOut() {
        return logins.keptOut();
    }
}
