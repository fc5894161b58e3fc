package ifcp.server.trial;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ifcp.core.Wwn;
import ifcp.device.SoftwareHost;
import ifcp.server.config.ConfigReader;
import ifcp.server.process.Resources;
import ifcp.server.wiring.RunningGateway;
import ifcp.testing.Outside;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DiskCopyTest {
    @Test
    void theBarIsDrawnOnlyOnATerminal() {
        assertThat(draw(true))
                .isEqualTo(
                        "\r   [##########..............................] 25%\r\033[K   4.0 MiB in 2.00 s: 2.1 MB/s\n");
        assertThat(draw(false)).isEqualTo("   4.0 MiB in 2.00 s: 2.1 MB/s\n");
    }

    private static String draw(boolean terminal) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        AtomicLong clock = new AtomicLong();
        ProgressBar bar = new ProgressBar(new PrintStream(out, true, UTF_8), terminal, 4 << 20, clock::get);
        bar.accept(1 << 20);
        clock.set(2_000_000_000);
        bar.finish();
        return out.toString(UTF_8);
    }

    @Test
    void theComparisonFindsOneChangedByteOnTheDisk(@TempDir Path directory) throws Exception {
        Path file = Files.writeString(directory.resolve("gw.yaml"), """
                {name: a, wwn: 1000525400fe0001, dataDir: ., portal: "127.0.0.1:%d", admin: {listen: "127.0.0.1:%d"},
                 isns: {serve: {listen: "127.0.0.1:%d", openZoning: true}}, time: {trustHostClock: true},
                 ports: [{disk: disk.img, size: 1MiB}]}
                """.formatted(
                        Outside.freePort(), Outside.freePort(), Outside.freePort()));
        try (Resources resources = new Resources()) {
            RunningGateway gateway = new RunningGateway(ConfigReader.read(file), resources);
            SoftwareHost host =
                    new SoftwareHost(new Wwn(5), _ -> true, gateway.addPort("host"), gateway.newDeviceLoop("host"));
            resources.onClose(host::stop);
            DiskCopy copy =
                    new DiskCopy(new DemoData.Generated(700_001), host.disk().get());
            copy.write(_ -> {});
            copy.compare(_ -> {});
            try (RandomAccessFile image =
                    new RandomAccessFile(directory.resolve("disk.img").toFile(), "rw")) {
                image.seek(600_000);
                int original = image.read();
                image.seek(600_000);
                image.write(original ^ 1);
            }

            assertThatThrownBy(() -> copy.compare(_ -> {})).hasMessage("the data came back different, at byte 600000");
        }
    }
}
