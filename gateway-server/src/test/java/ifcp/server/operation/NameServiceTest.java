package ifcp.server.operation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Text;
import ifcp.server.Main;
import ifcp.server.config.ConfigReader;
import ifcp.server.config.ConfigWriter;
import ifcp.server.fixture.Http;
import ifcp.server.process.Resources;
import ifcp.server.protection.RunningSecurity;
import ifcp.server.wiring.AdminServer;
import ifcp.server.wiring.RunningGateway;
import ifcp.testing.Outside;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The commands and the health of a gateway that hosts the name service, on real sockets. */
class NameServiceTest {
    private static final String HOST = "20:00:00:00:00:00:00:0a";
    private static final String DISK = "20:00:00:00:00:00:00:0b";

    private final Resources resources = new Resources();
    private int isnsPort;

    @TempDir
    Path directory;

    @BeforeEach
    void choosePort() throws IOException {
        isnsPort = Outside.freePort();
    }

    @AfterEach
    void stop() {
        resources.close();
    }

    private RunningGateway start(int number, String settings) throws Exception {
        Path file = Files.writeString(directory.resolve(number + ".yaml"), """
                {name: site-%1$d, wwn: 1000525400fe000%1$d, dataDir: ./%1$d, portal: "127.0.0.1:%2$d",
                 admin: {listen: "127.0.0.1:%3$d"}, time: {trustHostClock: true}, ports: [{disk: disk.img, size: 1MiB}], %4$s}
                """.formatted(
                        number, Outside.freePort(), Outside.freePort(), settings));
        return new RunningGateway(ConfigReader.read(file), resources);
    }

    private RunningGateway startHost(String more) throws Exception {
        return start(1, "isns: {serve: {listen: '127.0.0.1:%d'%s}}".formatted(isnsPort, more));
    }

    private String ifcp(String words) {
        PrintStream out = System.out;
        PrintStream err = System.err;
        ByteArrayOutputStream output = new ByteArrayOutputStream();
        System.setOut(new PrintStream(output, true, UTF_8));
        System.setErr(System.out);
        try {
            return Main.execute((words + " --data " + directory.resolve("1")).split(" ", -1)) + " "
                    + output.toString(UTF_8);
        } finally {
            System.setOut(out);
            System.setErr(err);
        }
    }

    @Test
    void zonesAreEditedWithoutAnAddressAndAForgottenNameIsNoticed() throws Exception {
        startHost("");

        for (String command : List.of("add", "set")) {
            assertThat(ifcp("zone " + command + " " + HOST + " " + DISK))
                    .startsWith("2 ")
                    .contains("ifcp zone " + command + " ZONE " + HOST + " " + DISK);
        }
        assertThat(ifcp("zone list")).isEqualTo("0 NAME  ENABLED  MEMBERS\n");
        assertThat(ifcp("zone add " + HOST + " " + HOST + " " + DISK)).startsWith("0 NAME");
        assertThat(ifcp("zone add " + HOST + " 200000000000000c"))
                .as("the zone exists")
                .startsWith("0 NAME");
        assertThat(ifcp("zone add " + DISK + " " + HOST + " 200000000000000c"))
                .startsWith("0 ")
                .contains("If you forgot the name");
        Path file = Files.writeString(
                directory.resolve("zones.json"), "{\"version\": 1, \"zones\": [{\"name\": \"db \"}]}");
        assertThat(ifcp("zone import " + file))
                .startsWith("2 ")
                .contains("zone 1 (\"db \")", "Nothing was imported from " + file);
    }

    @Test
    void aNewcomerInAnotherAddressModeIsUnhealthyAndTheHostWarns() throws Exception {
        RunningGateway host = startHost("");
        Outside.await("the host is healthy", () -> host.api().problems().isEmpty());
        RunningGateway odd = start(2, "addressMode: transparent, isns: {servers: '127.0.0.1:%d'}".formatted(isnsPort));
        Outside.await(
                "the newcomer knows", () -> odd.api().problems().toString().contains("address modes are mixed"));

        assertThat(Http.of(host.api().address().getPort(), directory.resolve("1"))
                        .get("/health"))
                .startsWith("200")
                .contains("'warnings':['address modes are mixed");
        assertThat(ifcp("status --admin " + Text.of(host.api().address())))
                .startsWith("0 ")
                .contains("Warning   address modes are mixed");
        assertThat(ifcp("fabric gateways"))
                .containsPattern("site-2 .* transparent +the fabric's address mode is translation");
    }

    @Test
    void statusTellsTheHealthOfAServerOnItsOwn() throws Exception {
        Path data = Files.createDirectory(directory.resolve("1"));
        InetSocketAddress anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        RunningSecurity security = startHost("").api().security();
        AdminServer api = new AdminServer(resources.newLoop("isns"), anyPort, data, security);
        resources.onClose(api::stop);
        api.reportHealth(() -> List.of("the disk is full"));

        assertThat(ifcp("status --admin " + Text.of(api.address())))
                .isEqualTo("3 Health    NOT HEALTHY\n          the disk is full\n");
    }

    @Test
    void aGatewayFindsItsServerByTheHeartbeat() throws Exception {
        String address = "'127.0.0.1:%d'".formatted(Outside.freePort());
        RunningGateway seeker = start(2, "isns: {heartbeat: " + address + "}");
        startHost(", heartbeat: " + address);

        Outside.await("it is registered", () -> seeker.api().problems().isEmpty());
        assertThat(seeker.gateway().isns().server().getPort()).isEqualTo(isnsPort);
        assertThat(ConfigWriter.write(seeker.gateway().config())).contains("heartbeat: " + address.replace('\'', '"'));
    }
}
