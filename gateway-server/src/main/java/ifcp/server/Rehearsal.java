package ifcp.server;

import ifcp.core.FileTrees;
import ifcp.server.http.Reply;
import ifcp.server.process.Logging;
import ifcp.server.text.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Goes through what a start does, so that the JVM can archive the classes and a real start need not load them. */
final class Rehearsal {
    private Rehearsal() {}

    static void main() throws IOException {
        Logging.start();
        Path directory = Files.createTempDirectory("ifcp-");
        // The gateway stops at its port, for which there is no interface, before it listens or connects.
        Path config = Files.writeString(directory.resolve("gateway.yaml"), """
                {name: a, wwn: 1000525400fe0001, dataDir: ., portal: 127.0.0.1, isns: {servers: 127.0.0.1}, ports: [{fcoe: ifcp-absent}]}
                """);
        Main.execute("run", config.toString());
        Reply.ok(Json.object());
        int status = Main.execute("demo", config.toString());
        FileTrees.delete(directory);
        System.exit(status);
    }
}
