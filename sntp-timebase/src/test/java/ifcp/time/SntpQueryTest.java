package ifcp.time;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.io.NettyLoop;
import ifcp.testing.Outside;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SntpQueryTest {
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    /** Answers one request from a template in which {@code T1} stands for the request's transmit time. */
    private static SntpAnswer ask(String template) throws Exception {
        try (DatagramSocket server = new DatagramSocket(0, LOOPBACK)) {
            AtomicLong clock = new AtomicLong();
            CompletableFuture<SntpAnswer> answer = CompletableFuture.supplyAsync(
                    () -> SntpQuery.ask((InetSocketAddress) server.getLocalSocketAddress(), clock::get));
            DatagramPacket request = new DatagramPacket(new byte[100], 100);
            server.receive(request);
            assertThat(request.getLength()).isEqualTo(48);
            assertThat(request.getData()[0]).as("version 4, client").isEqualTo((byte) 0x23);
            clock.set(750_000_000);
            request.setData(bytes(template.replace("T1", hex(Arrays.copyOfRange(request.getData(), 40, 48)))));
            server.send(request);
            return answer.get();
        }
    }

    @Test
    void addsHalfTheTimeOnTheNetwork() throws Exception {
        assertThat(ask("24 02 00*22 T1 e875470000000000 e875470040000000"))
                .isEqualTo(new SntpAnswer.Time(0xe8754700_80000000L, 750_000_000, 250_000_000));
    }

    @ParameterizedTest
    @CsvSource({"00010000 00004000, 1000", "ffff0000 00000000, 750", "00000000 000a0000, 10250"})
    void theErrorIsHalfTheRootDelayAndTheDispersionAndHalfTheRoundTrip(String root, long millis) throws Exception {
        assertThat(ask("24 02 0000 " + root + " 00*12 T1 e875470000000000 e875470040000000"))
                .isEqualTo(new SntpAnswer.Time(0xe8754700_80000000L, 750_000_000, millis * 1_000_000));
    }

    @ParameterizedTest
    @CsvSource({
        "24 00 00*22 T1 e875470000000000 e875470000000000,               not synchronized",
        "24 10 00*22 T1 e875470000000000 e875470000000000,               not synchronized",
        "e4 02 00*22 T1 e875470000000000 e875470000000000,               not synchronized",
        "23 02 00*22 T1 e875470000000000 e875470000000000,               not a server's",
        "24 02 00*22 T1 e875470000000000 0000000000000000,               holds no time",
        "24 02 00*6 00100000 00*12 T1 e875470000000000 e875470000000000, may be off by 16.000 s",
        "24 02 00*6 ffffffff 00*12 T1 e875470000000000 e875470000000000, may be off by 65536.000 s",
        "24 02 0000 80000000 00*16 T1 e875470000000000 e875470000000000, may be off by 16384.000 s",
        "24 02 00*22 e875470000000001 e875470000000000 e875470000000000, Originate time"
    })
    void refusesRepliesThatCannotBeTrusted(String reply, String cause) throws Exception {
        assertThat(ask(reply))
                .isInstanceOfSatisfying(
                        SntpAnswer.Failure.class,
                        failure -> assertThat(failure.cause()).contains(cause));
    }

    @Test
    void recognizesAKissOfDeath() throws Exception {
        assertThat(ask("e4 00 00*10 52415445 00*8 T1 00*16")).isEqualTo(new SntpAnswer.KissOfDeath("RATE"));
    }

    @Test
    void readsTheDemoServer() throws Exception {
        try (SntpServer server = SntpServer.start(() -> 0xe8754700_00000000L)) {
            assertThat(SntpQuery.ask(server.address(), () -> 7))
                    .isEqualTo(new SntpAnswer.Time(0xe8754700_00000000L, 7));
        }
    }

    @Test
    void followsChronyWhenItServesAnotherTimeThanTheHosts(@TempDir Path directory) throws Exception {
        String chronyd = Outside.program("chronyd");
        String chronyc = Outside.program("chronyc");
        Outside.root();
        InetSocketAddress server = new InetSocketAddress(LOOPBACK, Outside.freePort());
        Path control = directory.resolve("control");
        Path config = Files.writeString(
                directory.resolve("chrony.conf"), """
                port %d
                bindaddress 127.0.0.1
                allow 127.0.0.1
                local stratum 5
                manual
                cmdport 0
                bindcmdaddress %s
                pidfile %s/pid
                """.formatted(server.getPort(), control, directory));
        // With -x chronyd keeps the time that it is told to itself, and leaves the host's clock alone.
        Process chrony = new ProcessBuilder(chronyd, "-x", "-d", "-u", "root", "-f", config.toString())
                .redirectErrorStream(true)
                .redirectOutput(directory.resolve("log").toFile())
                .start();
        try (NettyLoop loop = new NettyLoop("time")) {
            Instant told = Instant.now().plus(Duration.ofHours(1));
            String command =
                    String.format(Locale.US, "settime %1$tb %1$te, %1$tY %1$tT UTC", told.atZone(ZoneOffset.UTC));
            String[] setTime = {chronyc, "-h", control.toString(), command};
            Outside.await("chronyd takes a time", () -> Outside.run(setTime).status() == 0);
            SntpTimeBase base = SntpTimeBase.start(loop, List.of(server), Duration.ofSeconds(5));
            Outside.await("time is synchronized", () -> base.now() != 0);

            assertThat((base.now() >>> 32) - 2_208_988_800L - told.getEpochSecond())
                    .isBetween(0L, 120L);
        } finally {
            chrony.destroy();
            chrony.waitFor();
        }
    }
}
