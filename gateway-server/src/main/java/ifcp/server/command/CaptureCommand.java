package ifcp.server.command;

import ifcp.core.FileTrouble;
import ifcp.core.Text;
import ifcp.server.api.ApiPaths;
import ifcp.server.text.ConfigException;
import ifcp.server.text.Json;
import ifcp.server.text.Units;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "capture",
        description = {
            "Writes the frames of a port, a session or an FCIP link to a pcapng file for Wireshark.",
            "It ends at the first of its bounds, or with Ctrl-C. The file holds disk data, and only its owner may read it."
        },
        footer = {
            "  ifcp capture --port eth1 -o login.pcapng",
            "  ifcp capture --session 7 --snap 128 -o - | wireshark -k -i -"
        })
public final class CaptureCommand implements Callable<Integer> {
    @Mixin
    private final ApiClient api = ApiClient.ofGateway();

    @Option(names = "--port", paramLabel = "PORT", description = "A port's number or name.")
    private @Nullable String port;

    @Option(names = "--session", paramLabel = "ID", description = "A session's ID.")
    private @Nullable String session;

    @Option(names = "--link", paramLabel = "PEER", description = "The WWN of an FCIP link's peer.")
    private @Nullable String link;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "FILE",
            required = true,
            description = "A file to make or replace, or - for standard output.")
    private Path output = Path.of("");

    @Option(names = "--duration", paramLabel = "TIME", description = "Up to 1h (default: 10s).")
    private @Nullable String duration;

    @Option(names = "--frames", paramLabel = "N", description = "Stop after this many.")
    private @Nullable String frames;

    @Option(names = "--size", paramLabel = "SIZE", description = "Of the file, up to 64MiB (default: 16MiB).")
    private @Nullable String size;

    @Option(names = "--snap", paramLabel = "BYTES", description = "Keep only this much of each frame, at least 64.")
    private @Nullable String snap;

    @Override
    public Integer call() throws IOException, InterruptedException, ConfigException {
        if (Stream.of(port, session, link).filter(Objects::nonNull).count() != 1)
            throw new ConfigException("ifcp: give one of --port, --session and --link");
        String path = ApiClient.query(
                ApiPaths.CAPTURE,
                "port",
                port,
                "session",
                session,
                "link",
                link,
                "duration",
                duration,
                "frames",
                frames,
                "size",
                size,
                "snap",
                snap);
        try (InputStream capture = api.open("POST", path, new byte[0])) {
            if (output.toString().equals("-")) {
                capture.transferTo(new java.io.FileOutputStream(java.io.FileDescriptor.out));
                return 0;
            }
            try (OutputStream file = openPrivately()) {
                System.err.println("Capturing");
                long written = capture.transferTo(file);
                api.show(
                        Json.object().put("file", output.toString()).put("bytes", written),
                        _ -> System.out.println(Text.printable("Wrote " + Units.size(written) + " to " + output)));
            }
        }
        return 0;
    }

    private OutputStream openPrivately() throws IOException {
        try {
            // A pipe or a device is written as it is. A file is made anew, since an old one may be open to others.
            if (Files.exists(output) && !Files.isRegularFile(output)) return Files.newOutputStream(output);
            Path file = Files.exists(output) ? output.toRealPath() : output.toAbsolutePath();
            Files.move(
                    Files.createTempFile(file.resolveSibling(""), "capture", null),
                    file,
                    StandardCopyOption.ATOMIC_MOVE);
            return Files.newOutputStream(file);
        } catch (IOException failure) {
            throw new IOException("cannot write " + output + ": " + FileTrouble.explain(output, failure), failure);
        }
    }
}
