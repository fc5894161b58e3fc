package ifcp.server;

import ifcp.core.Wwn;
import ifcp.core.io.Loop;
import ifcp.device.SoftwareHost;
import ifcp.testing.Outside;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Two gateways on real sockets in this process. The near one hosts iSNS, and its host is logged in to the far one's disk. */
abstract class LiveSites {
    static final String HOST = "20:00:00:00:00:00:00:05";
    static final String DISK = "20:00:00:00:00:00:00:09";
    static final String MARKUP = "<img src=x onerror=alert(1)>";

    @TempDir
    Path directory;

    final Resources resources = new Resources();
    RunningGateway near;
    RunningGateway far;
    SoftwareHost host;
    Loop hostLoop;
    Http api;

    @BeforeEach
    void start() throws Exception {
        int isns = Outside.freePort();
        near = site(
                1,
                "isns: {serve: {listen: '127.0.0.1:%d', openZoning: true}}, ports: [{disk: spare.img, size: 1MiB, enabled: false}]"
                        .formatted(isns));
        far = site(
                2,
                "isns: {servers: '127.0.0.1:%d'}, ports: [{disk: '%s', size: 1MiB, wwpn: '%s'}]"
                        .formatted(isns, MARKUP, DISK));
        api = Http.of(near.api().address().getPort(), directory);
        Outside.await(
                "the disk is registered", () -> api.get("/api/v1/fabric/ports").contains(MARKUP));
        hostLoop = near.newDeviceLoop("host");
        host = new SoftwareHost(Wwn.parse(HOST), Wwn.parse(DISK)::equals, near.addPort("host"), hostLoop);
        resources.onClose(host::stop);
        readDisk();
    }

    @AfterEach
    void stop() {
        resources.close();
    }

    void readDisk() throws Exception {
        host.disk().thenCompose(disk -> disk.read(0, 8192)).get(1, TimeUnit.MINUTES);
    }

    String readonlyToken() throws IOException {
        return Files.readString(directory.resolve("readonly.token")).strip();
    }

    /** Entries of the file's mapping, each followed by a comma. */
    String moreSettings(int site) throws IOException {
        return "";
    }

    RunningGateway site(int number, String settings) throws Exception {
        Path file = Files.writeString(directory.resolve(number + ".yaml"), """
                {name: site-%1$d, wwn: 1000525400fe000%1$d, dataDir: ., portal: "127.0.0.1:%2$d", admin: {listen: "127.0.0.1:%3$d"},
                 time: {trustHostClock: true}, %4$s}
                """.formatted(
                        number, Outside.freePort(), Outside.freePort(), moreSettings(number) + settings));
        RunningGateway gateway = new RunningGateway(ConfigReader.read(file), resources);
        new Reloader(file, gateway);
        return gateway;
    }
}
