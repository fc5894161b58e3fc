package ifcp.server.process;

import java.util.Objects;

/** The program's version, from its jar. */
public final class Version {
    private Version() {}

    public static String number() {
        return Objects.requireNonNullElse(Version.class.getPackage().getImplementationVersion(), "unpackaged");
    }
}
