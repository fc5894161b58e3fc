package ifcp.server.protocol;

import static ifcp.testing.Hex.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.core.Wwn;
import ifcp.device.RemoteDisk;
import ifcp.device.SoftwareDisk;
import ifcp.device.SoftwareHost;
import ifcp.server.fixture.GatewaySite;
import ifcp.testing.LogLines;
import ifcp.testing.VirtualTime;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.VirtualFabric;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Our own gateways at both ends, with the software devices. */
class TwoGatewaysTest {
    private final VirtualFabric fabric = new VirtualFabric();
    private final VirtualTime time = fabric.time;
    private final GatewaySite near = new GatewaySite(fabric, 1);
    private final GatewaySite far = new GatewaySite(fabric, 2);
    private SoftwareDisk target;

    @TempDir
    Path directory;

    private RemoteDisk findDisk() throws IOException {
        SoftwareHost host = new SoftwareHost(Wwn.parse(Frames.name("05")), _ -> true, near.port, time.newLoop());
        time.advanceMillis(500);
        target = new SoftwareDisk(
                Wwn.parse(Frames.name("09")), directory.resolve("disk.img"), 4 << 20, far.port, time.newLoop());
        target.start();
        time.advanceSeconds(1);
        assertThat(host.disk()).isCompleted();
        return host.disk().join();
    }

    @AfterEach
    void stop() {
        if (target != null) target.stop();
        fabric.network.cutAll();
        time.settle();
    }

    private void assertCopies(RemoteDisk disk) throws IOException {
        byte[] data = new byte[2 << 20];
        new Random(time.elapsed().toMillis()).nextBytes(data);
        CompletableFuture<byte[]> readBack = disk.write(3, data).thenCompose(_ -> disk.read(3, data.length));
        time.advanceSeconds(1);

        assertThat(readBack.getNow(null)).isEqualTo(data);
        assertThat(Arrays.copyOfRange(
                        Files.readAllBytes(directory.resolve("disk.img")), 3 * 512, 3 * 512 + data.length))
                .isEqualTo(data);
    }

    @Test
    void aHostFindsADiskThatAppearsAndCopiesToIt() throws IOException {
        fabric.network.setDelay(Duration.ofMillis(20));
        RemoteDisk disk = findDisk();
        time.advanceSeconds(600);

        assertCopies(disk);
        assertThat(disk.blocks()).isEqualTo(8192);
        assertThat(near.discards.snapshot()).isEmpty();
        assertThat(far.discards.snapshot()).isEmpty();
    }

    @Test
    void aWriteDelayedBeyondIpTovNeverReachesTheDisk() throws IOException {
        RemoteDisk disk = findDisk();
        fabric.network.setDelay(Duration.ofMillis(5100));
        CompletableFuture<byte[]> write = disk.write(0, bytes("ab*512"));
        time.advanceSeconds(31);

        assertThat(write).isCompletedExceptionally();
        assertThat(far.discards.snapshot()).containsEntry(DiscardReason.STALE, 1L);
        assertThat(Files.readAllBytes(directory.resolve("disk.img"))).isEqualTo(new byte[4 << 20]);
    }

    @Test
    void aSessionOutlivesTheIsnsServerAndItsRestart() throws IOException {
        RemoteDisk disk = findDisk();
        fabric.stopIsns();
        time.advanceSeconds(200);
        assertCopies(disk);
        assertThat(near.gateway.problems()).containsExactly("iSNS server 127.0.0.99:3205: Connection refused");

        fabric.startIsns(true);
        time.advanceSeconds(60);
        assertCopies(disk);
        assertThat(near.gateway.problems()).isEmpty();
    }

    @Test
    void aGatewayThatStopsDisappearsFromTheOthersView() {
        ScriptedDevice watcher = near.device("05");
        far.device("09");
        assertThat(watcher.addressOf("09")).isEqualTo("020100");
        CompletableFuture<Boolean> stopped = far.gateway.stop();
        time.advanceMillis(10);

        assertThat(stopped).isCompletedWithValue(true);
        assertThat(watcher.nameServer("0121", Frames.name("09"))).isEqualTo("reject 0902");
    }

    @Test
    void aNameInUseAtAnotherGatewayIsTakenOverOnlyOnceItHasLeft() {
        ScriptedDevice original = near.device("09");
        ScriptedDevice watcher = new GatewaySite(fabric, 3).device("05");
        try (LogLines log = new LogLines()) {
            far.device("09");
            assertThat(log.lines())
                    .anyMatch(line -> line.contains("20:00:00:00:00:00:00:09 is claimed by a second entity"));
        }
        assertThat(watcher.nameServer("011c", "00020100")).isEqualTo("2001525400fe0001");

        original.ask("fffffe", "05000000 00010100" + Frames.name("09"));
        time.advanceSeconds(5);
        assertThat(watcher.nameServer("011c", "00020100")).isEqualTo("2001525400fe0002");
    }

    /** The second PLOGI falls at every point of the first one's connect, lookup and CBIND. */
    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void crossedPlogisAlwaysEndInOneSessionThatCarriesBoth(boolean greaterFirst) {
        for (int lag = 0; lag <= 70; lag += 5) {
            fabric.network.setDelay(Duration.ZERO);
            ScriptedDevice first = near.device(greaterFirst ? "09" : "05");
            ScriptedDevice second = far.device(greaterFirst ? "05" : "09");
            time.advanceSeconds(61);
            fabric.network.setDelay(Duration.ofMillis(10));
            first.send(Frames.request("020100", "010100", 1, Frames.login("03", first.name)));
            time.advanceMillis(lag);
            second.send(Frames.request("020100", "010100", 1, Frames.login("03", second.name)));
            time.advanceSeconds(15);

            assertThat(first.take())
                    .as("lag %d", lag)
                    .containsExactly(Frames.request("010100", "020100", 1, Frames.login("03", second.name)));
            assertThat(second.take())
                    .as("lag %d", lag)
                    .containsExactly(Frames.request("010100", "020100", 1, Frames.login("03", first.name)));
            assertThat(List.of(
                            near.gateway.sessions().openCount(),
                            far.gateway.sessions().openCount()))
                    .containsOnly(1);
        }
    }
}
