package ifcp.server;

/** Everything that is wrong with a configuration file, a line for each problem. */
final class ConfigException extends Exception {
    private static final long serialVersionUID = 1;

    ConfigException(String problems) {
        super(problems);
    }
}
