package ifcp.server.text;

/** Everything that is wrong with a configuration file, a line for each problem. */
public final class ConfigException extends Exception {
    private static final long serialVersionUID = 1;

    public ConfigException(String problems) {
        super(problems);
    }
}
