package ifcp.server;

import ifcp.core.Text;
import java.io.IOException;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ScopeType;

@Command(
        name = "ifcp",
        description = "Joins Fibre Channel hosts and disks at different sites over TCP/IP.",
        mixinStandardHelpOptions = true,
        scope = ScopeType.INHERIT,
        versionProvider = Main.Version.class,
        subcommands = {
            DemoCommand.class,
            RunCommand.class,
            CheckCommand.class,
            IsnsServerCommand.class,
            ZoneCommand.class,
            FabricCommand.class
        })
final class Main {
    private static final int FAILED = 1;
    private static final int WRONG_INPUT = 2;

    private Main() {}

    static void main(String[] arguments) {
        System.exit(new CommandLine(new Main())
                .setExpandAtFiles(false)
                .setExecutionExceptionHandler(Main::explain)
                .execute(arguments));
    }

    /** What a user can mend gets its message alone; anything else is our fault, and keeps its stack trace. */
    private static int explain(Exception failure, CommandLine command, CommandLine.ParseResult parsed)
            throws Exception {
        if (failure instanceof ConfigException) {
            command.getErr().println(failure.getMessage());
            return WRONG_INPUT;
        }
        if (!(failure instanceof IOException)) throw failure;
        command.getErr().println("ifcp: " + Text.cause(failure));
        return FAILED;
    }

    static final class Version implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"ifcp " + Main.class.getPackage().getImplementationVersion()};
        }
    }
}
