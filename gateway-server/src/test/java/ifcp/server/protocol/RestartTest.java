package ifcp.server.protocol;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ifcp.address.SavedAddresses;
import ifcp.core.Wwn;
import ifcp.port.fcoe.FakeEthernet;
import ifcp.server.fixture.GatewaySite;
import ifcp.server.gateway.AddressFile;
import ifcp.testing.LogLines;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.VirtualFabric;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RestartTest {
    private static final Wwn GATEWAY = Wwn.parse("1000525400fe0001");
    private static final String FORMAT_ONE = """
            ifcp addresses, format 1
            domain 7
            port 20:00:00:00:00:00:00:06 010100
            port 20:00:00:00:00:00:00:05 010200 525400000005 eth1
            port 20:00:00:00:00:00:00:07 010300 525400000007 eth1 vlan 9
            alias 20:00:00:00:00:00:00:09 020500
            end
            """;

    @TempDir
    Path directory;

    private final VirtualFabric fabric = new VirtualFabric();

    private Path file() {
        return directory.resolve("addresses-1000525400fe0001");
    }

    private SavedAddresses load(String text) throws IOException {
        Files.writeString(file(), text);
        return new AddressFile(directory, GATEWAY).loaded();
    }

    @Test
    void portsAndAliasesAreThoseOfTheLastRunWhoeverComesFirst() throws IOException {
        GatewaySite site = new GatewaySite(fabric, 1, "", load(FORMAT_ONE));
        GatewaySite far = new GatewaySite(fabric, 2);
        far.device("08");
        far.device("09");

        assertThat(site.device("04").id).isEqualTo("010400");
        ScriptedDevice host = site.device("05");
        assertThat(List.of(host.id, host.addressOf("09"), host.addressOf("08")))
                .containsExactly("010200", "020500", "020600");
    }

    @Test
    void soIsTheDomain() throws IOException {
        assertThat(new GatewaySite(fabric, 1, "addressMode: transparent", load(FORMAT_ONE)).device("05").id)
                .isEqualTo("070200");
    }

    @Test
    void devicesOfTheLastRunAreClearedOnceTheirFramesMustBeStale() throws IOException {
        GatewaySite site = new GatewaySite(fabric, 1, "", load(FORMAT_ONE));
        FakeEthernet ethernet = new FakeEthernet();

        site.gateway.ports().attach(ethernet.port(fabric.time.newLoop(), 0, site.discards));
        fabric.time.advanceSeconds(9);
        ethernet.receive("0200000000fc 525400000005 8914 10000003 0001 0002 0000 0202 525400000005", 0);
        assertThat(ethernet.take())
                .as("only advertisements, also after a keep-alive")
                .allMatch(frame -> frame.startsWith("011018010001"));
        fabric.time.advanceSeconds(1);

        assertThat(ethernet.take())
                .first()
                .isEqualTo(hex(
                        "525400000005 0200000000fc 8914 10000003 0002 000a 0000 0202 0200000000fc 04030000 1000525400fe0001"
                                + "0b05 0efc00010200 00010200 2000000000000005"));
    }

    @Test
    void afterAChangeOfAddressModeTheSavedAddressIsTheOneInUse() throws IOException {
        GatewaySite site = new GatewaySite(fabric, 1, "addressMode: transparent", load(FORMAT_ONE));
        site.device("06");

        assertThat(site.addresses.saved.portIds()).containsEntry(Wwn.parse("2000000000000006"), 0x070100);
    }

    @Test
    void aNewAddressIsGivenOutOnlyOnceItIsSavedOrTheDiskIsTooSlow() {
        GatewaySite site = new GatewaySite(fabric, 1);
        ScriptedDevice first = new ScriptedDevice(fabric.time, site.port, "05");
        ScriptedDevice second = new ScriptedDevice(fabric.time, site.port, "06");
        site.addresses.delay = Duration.ofMillis(300);

        first.send(Frames.request("fffffe", "000000", 1, Frames.login("04", "05")));
        fabric.time.advanceMillis(299);
        assertThat(first.take()).isEmpty();
        fabric.time.advanceMillis(1);
        assertThat(first.take()).hasSize(1);
        assertThat(site.addresses.saved.portIds()).containsValue(0x010100);

        site.addresses.delay = Duration.ofHours(1);
        assertThat(first.logIn().id).isEqualTo("010100");
        second.send(Frames.request("fffffe", "000000", 1, Frames.login("04", "06")));
        fabric.time.advanceSeconds(1);
        assertThat(second.take()).hasSize(1);
    }

    private boolean save(AddressFile store) throws Exception {
        CompletableFuture<Boolean> done = new CompletableFuture<>();
        store.save(store.loaded(), done::complete);
        return done.get();
    }

    @Test
    void whatIsWrittenIsFormatOneAndAFailedWriteLeavesTheOldFile() throws Exception {
        load(FORMAT_ONE);
        AddressFile store = new AddressFile(directory, GATEWAY);
        Files.delete(file());
        assertThat(save(store)).isTrue();
        Files.createDirectories(directory.resolve(".addresses-1000525400fe0001.new/in-the-way"));

        try (LogLines log = new LogLines()) {
            assertThat(save(store)).isFalse();
            assertThat(log.lines()).singleElement().asString().startsWith("New addresses would not outlast a restart");
        }
        assertThat(file()).hasContent(FORMAT_ONE);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            format 1 | format 2 | it is from a later version
            end      | en       | it is cut short
            010300   | 010100   | line 5 repeats a port or an address
            alias    | alien    | line 6 is damaged
            """)
    void aFileThatCannotBeTrustedStopsTheStart(String right, String wrong, String message) {
        assertThatThrownBy(() -> load(FORMAT_ONE.replace(right, wrong)))
                .hasMessageContaining(message)
                .hasMessageContaining(file().toString());
    }
}
