package ifcp.server;

import ifcp.server.command.ApiClient;
import ifcp.server.process.Logging;
import ifcp.server.process.Version;
import java.util.stream.Collectors;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;

/** Writes ifcp(1) from the commands' own help, for the packages. */
final class ManPage {
    private static final String END = """
            .SH FILES
            .TP
            .I /etc/ifcp/gateway.yaml
            The settings of the service ifcp.
            .TP
            .I /etc/default/ifcp
            The options of the service ifcp\\-isns, and those of the Java runtime.
            .TP
            .I /var/lib/ifcp
            The tokens, the audit log, and the iSNS server's database.
            .SH SEE ALSO
            The manual in
            .IR /usr/share/doc/ifcp ,
            beginning with
            .IR walkthrough.md .
            """;

    private final StringBuilder page = new StringBuilder();

    private ManPage() {}

    static void main() {
        Logging.start();
        System.out.print(new ManPage().write(Main.commandLine().getCommandSpec()));
    }

    private String write(CommandSpec root) {
        page.append(".TH IFCP 1 \"\" \"ifcp %s\"\n.nh\n.ad l\n".formatted(Version.number()));
        page.append(".SH NAME\nifcp \\- join Fibre Channel hosts and disks at different sites over TCP/IP\n");
        page.append(".SH SYNOPSIS\n.B ifcp\n.I COMMAND\n.RI [ OPTIONS ]\n.SH COMMANDS\n");
        root.subcommands().values().forEach(this::command);
        page.append(".SH COMMON OPTIONS\nThe commands that ask a running server take these.\n");
        CommandSpec.forAnnotatedObject(ApiClient.ofGateway()).options().forEach(this::argument);
        page.append(".SH EXIT STATUS\n");
        root.usageMessage()
                .exitCodeList()
                .forEach((status, meaning) ->
                        page.append(".TP\n").append(line(status)).append(line(meaning)));
        return page + END;
    }

    private void command(CommandLine command) {
        CommandSpec spec = command.getCommandSpec();
        String parameters = spec.positionalParameters().stream()
                .map(parameter -> " " + parameter.paramLabel())
                .collect(Collectors.joining());
        page.append(".SS ").append(line(spec.qualifiedName() + parameters).substring(2));
        for (String paragraph : spec.usageMessage().description()) page.append(line(paragraph));
        spec.positionalParameters().forEach(this::argument);
        spec.options().stream()
                .filter(option -> option.scopeType() == CommandLine.ScopeType.LOCAL
                        && !option.usageHelp()
                        && !option.versionHelp())
                .forEach(this::argument);
        page.append(".PP\n.RS\n.EX\n");
        for (String example : spec.usageMessage().footer()) page.append(line(example.strip()));
        page.append(".EE\n.RE\n");
        spec.subcommands().values().forEach(this::command);
    }

    private void argument(ArgSpec argument) {
        String title = argument instanceof OptionSpec option
                ? String.join(", ", option.names()) + (option.arity().max() > 0 ? " " + option.paramLabel() : "")
                : argument.paramLabel();
        page.append(".TP\n.B ").append(line(title)).append(line(String.join(" ", argument.description())));
    }

    private static String line(String text) {
        return "\\&" + text.replace("\\", "\\e").replace("-", "\\-") + "\n";
    }
}
