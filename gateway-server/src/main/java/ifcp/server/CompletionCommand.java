package ifcp.server;

import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Command;

@Command(
        name = "completion",
        description = "Prints a script that completes commands and options in bash and zsh.",
        footer = "  source <(ifcp completion)")
final class CompletionCommand implements Runnable {
    @Override
    public void run() {
        CommandLine commands = Main.commandLine();
        System.out.print(AutoComplete.bash(commands.getCommandName(), commands));
    }
}
