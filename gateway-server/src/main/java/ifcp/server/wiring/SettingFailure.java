package ifcp.server.wiring;

import ifcp.core.Text;
import ifcp.core.io.CannotListen;
import ifcp.server.config.Listener;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;

/** A valid setting that cannot be carried out on this machine. The message begins with the setting's key or option. */
public final class SettingFailure extends IOException {
    private static final long serialVersionUID = 1;

    private final String setting;

    SettingFailure(String setting, IOException failure) {
        super(setting + ": " + Text.cause(failure), failure);
        this.setting = setting;
    }

    /** Names the listener that failed. Under IPsec it may have failed on loopback, where it listens too. */
    public static IOException among(List<Listener> listeners, CannotListen failure) {
        return listeners.stream()
                .filter(listener ->
                        listener.address().getPort() == failure.address().getPort())
                .min(Comparator.comparing(listener -> !listener.address().equals(failure.address())))
                .<IOException>map(listener -> new SettingFailure(listener.setting(), failure))
                .orElse(failure);
    }

    public String setting() {
        return setting;
    }
}
