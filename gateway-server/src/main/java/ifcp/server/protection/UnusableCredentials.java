package ifcp.server.protection;

import java.io.IOException;

/** A server's credentials cannot be read, or are another machine's. Starting again does not mend that. */
public final class UnusableCredentials extends IOException {
    private static final long serialVersionUID = 1;

    UnusableCredentials(String message) {
        super(message);
    }
}
