package ifcp.server.operation;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.FileTrees;
import ifcp.core.Wwn;
import ifcp.device.SoftwareHost;
import ifcp.server.config.ConfigReader;
import ifcp.server.fixture.Printed;
import ifcp.server.process.Resources;
import ifcp.server.wiring.RunningGateway;
import ifcp.testing.Outside;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a new administrator gets wrong. Each message has the place, the cause and a remedy. */
class MistakesTest {
    @TempDir
    Path directory;

    private Path config() throws IOException {
        return Files.writeString(directory.resolve("gw.yaml"), """
                name: a
                wwn: 1000525400fe0001
                dataDir: .
                portal: 127.0.0.1:%d
                admin: {listen: "127.0.0.1:%d"}
                isns: {serve: {listen: "127.0.0.1:%d"}}
                time: {trustHostClock: true}
                ports: [{disk: disk.img, size: 1MiB}]
                """.formatted(
                        Outside.freePort(), Outside.freePort(), Outside.freePort()));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
            dataDir: .*     | dataDir: gw.yaml/data        | gw.yaml:3: dataDir: cannot create   | namei -l
            disk.img        | .                            | gw.yaml:8: ports: cannot use        | Name a file
            , size: 1MiB    | ~~                           | gw.yaml:8: ports: cannot use        | size: 1GiB
            disk.img        | no/disk.img                  | no such file or directory           | `ls /
            """)
    void aGatewayThatCannotStartSaysWhereAndWhatToDo(String right, String wrong, String place, String remedy)
            throws Exception {
        Path file = config();
        Files.writeString(file, Files.readString(file).replaceFirst(right, wrong));

        assertThat(Printed.byIfcp("run " + file))
                .startsWith("1 ifcp: ")
                .contains(place, remedy)
                .hasLineCount(1);
    }

    @ParameterizedTest
    @CsvSource({"admin.token, rm -r", "addresses-1000525400fe0001, mv", "isns.db, namei -l"})
    void aDirectoryInPlaceOfAStoredFileIsNamed(String name, String remedy) throws Exception {
        Path inTheWay = Files.createDirectory(directory.resolve(name));

        assertThat(Printed.byIfcp("run " + config()))
                .startsWith("1 ")
                .contains(inTheWay + ": ", remedy + " " + inTheWay);
    }

    @Test
    void aPortThatIsTakenIsNamedWithItsSetting() throws Exception {
        Path file = config();
        InetSocketAddress admin = ConfigReader.read(file).admin();
        try (ServerSocket taken = new ServerSocket(admin.getPort(), 1, admin.getAddress())) {
            assertThat(Printed.byIfcp("run " + file))
                    .startsWith("1 ifcp: " + file + ":5: admin.listen: cannot listen on")
                    .contains("ss -ltnp sport = :" + taken.getLocalPort());
        }
    }

    @Test
    void credentialsThatAreMissingOrAnothersAreAWrongConfiguration() throws Exception {
        Path file = Files.writeString(config(), "security: {mode: tls}\n", StandardOpenOption.APPEND);
        assertThat(Printed.byIfcp("run " + file)).startsWith("2 " + file).contains("security.credentials: cannot read");

        Printed.byIfcp("pki init %s/ca".formatted(directory));
        Printed.byIfcp("pki issue %1$s/ca --wwn 1000525400fe0002 -o %1$s/pki".formatted(directory));
        assertThat(Printed.byIfcp("run " + file))
                .startsWith("2 " + file)
                .contains("security.credentials: ", "is that of gateway 10:00:52:54:00:fe:00:02");
        assertThat(Printed.byIfcp("isns-server --security tls --data " + directory))
                .startsWith("2 --credentials: ")
                .contains("ifcp pki issue --isns");
    }

    @Test
    void aMemberUnderIpsecKnowsNoHostNames() throws Exception {
        assertThat(Printed.byIfcp("isns-server --security ipsec --member a --cluster a=localhost --data " + directory))
                .startsWith("2 --cluster: IPsec knows a member by its address");
    }

    @Test
    void listenersThatCollideAreAWrongConfiguration() throws Exception {
        Path file = config();
        Files.writeString(file, Files.readString(file).replaceAll("1:\\d+", "1:" + Outside.freePort()));

        assertThat(Printed.byIfcp("run " + file))
                .startsWith("2 " + file + ":5: admin.listen: ")
                .isEqualTo(Printed.byIfcp("check " + file));
        assertThat(Printed.byIfcp("isns-server --admin 127.0.0.1:3205 --data " + directory))
                .startsWith("2 --admin: 127.0.0.1:3205 collides with --listen");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "HTTP/1.0 200 OK\r\n\r\n{}",
                "HTTP/1.0 404 No\r\n\r\n{}",
                "HTTP/1.0 404 No\r\n\r\n<html>",
                "SSH-2.0-x\r\n\r\n"
            })
    void anotherProgramAtTheAdminAddressIsCalledThat(String answer) throws Exception {
        Files.writeString(directory.resolve("admin.token"), "token");
        try (ServerSocket other = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            Thread.startVirtualThread(() -> answerEach(other, answer));

            assertThat(Printed.byIfcp(
                            "status --data %s --admin 127.0.0.1:%d".formatted(directory, other.getLocalPort())))
                    .startsWith("1 ")
                    .contains("is not the API of a gateway or an iSNS server", "--admin")
                    .hasLineCount(1);
        }
    }

    private static void answerEach(ServerSocket server, String answer) {
        while (!server.isClosed()) {
            try (Socket client = server.accept()) {
                client.getOutputStream().write(answer.getBytes(UTF_8));
                client.shutdownOutput();
                client.getInputStream().readAllBytes();
            } catch (IOException _) {
                // The client has hung up, or the test is over.
            }
        }
    }

    @Test
    void addressesThatCannotBeSavedMakeTheGatewayUnhealthyUntilTheyAre() throws Exception {
        Path inTheWay = Files.createDirectories(directory.resolve(".addresses-1000525400fe0001.new/x"));
        try (Resources resources = new Resources()) {
            RunningGateway gateway = new RunningGateway(ConfigReader.read(config()), resources);
            Outside.await(
                    "the failure shows",
                    () -> gateway.api().problems().toString().contains("new addresses would not outlast a restart"));

            FileTrees.delete(inTheWay.getParent());
            SoftwareHost host =
                    new SoftwareHost(new Wwn(5), _ -> false, gateway.addPort("host"), gateway.newDeviceLoop("host"));
            resources.onClose(host::stop);
            Outside.await(
                    "the gateway is healthy", () -> gateway.api().problems().isEmpty());
        }
    }
}
