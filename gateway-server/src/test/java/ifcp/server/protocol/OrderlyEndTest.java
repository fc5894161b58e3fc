package ifcp.server.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.core.Wwn;
import ifcp.isns.codec.IsnsException;
import ifcp.server.diagnosis.Diagnosis;
import ifcp.server.diagnosis.Finding;
import ifcp.server.fixture.GatewaySite;
import ifcp.server.fixture.JoinedSites;
import ifcp.testing.LogLines;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Before a login ends at a moment of our choosing, new commands are held back and open ones finish. */
class OrderlyEndTest extends JoinedSites {
    enum End {
        OPERATOR,
        HOSTS_PORT,
        DISKS_PORT,
        HOSTS_GATEWAY,
        DISKS_GATEWAY
    }

    static Stream<Arguments> ends() {
        return Stream.of(Way.values()).flatMap(way -> Stream.of(End.values()).map(end -> Arguments.of(way, end)));
    }

    private CompletableFuture<?> begin(End end) {
        CompletableFuture<?> done = switch (end) {
            case OPERATOR -> endByOperator();
            case HOSTS_PORT -> near.gateway.ports().setEnabled(hostsPort(), false);
            case DISKS_PORT -> far.gateway.ports().setEnabled(far.port, false);
            case HOSTS_GATEWAY -> near.gateway.stop();
            case DISKS_GATEWAY -> far.gateway.stop();
        };
        time.settle();
        return done;
    }

    private static boolean isTold(ScriptedDevice device) {
        return device.cleared || logouts(device) > 0;
    }

    @ParameterizedTest
    @MethodSource("ends")
    void openCommandsOfBothPortsFinishAndNewOnesDoNotBegin(Way way, End end) throws IsnsException {
        join(way);
        host.send(command(there, host.id, 3));
        disk.send(command(back, disk.id, 3));
        time.advanceMillis(50);
        host.take();
        disk.take();

        CompletableFuture<?> done = begin(end);
        host.send(command(there, host.id, 4));
        disk.send(command(back, disk.id, 4));
        host.send(Frames.data(there, host.id, "ab*2048"));
        time.advanceSeconds(1);
        assertThat(disk.take()).containsExactly(Frames.data(disk.id, back, "ab*2048"));
        disk.send(status(back, disk.id, 3));
        time.advanceSeconds(1);
        assertThat(host.take()).containsExactly(status(host.id, there, 3));
        assertThat(isTold(host) || isTold(disk)).isFalse();
        host.send(status(there, host.id, 3));

        assertThat(advanceUntil(() -> isTold(host) && isTold(disk))).isLessThan(700);
        assertThat(disk.take()).startsWith(status(disk.id, back, 3));
        assertThat(Stream.of(near, far)
                        .mapToLong(site -> site.discards.snapshot().getOrDefault(DiscardReason.DRAINING, 0L))
                        .sum())
                .isEqualTo(2);
        advanceUntil(done::isDone);
    }

    @ParameterizedTest
    @MethodSource("ends")
    void aCommandThatDoesNotFinishDelaysTheEndOnlyForTheDrainTime(Way way, End end) throws IsnsException {
        join(way, "sessions: {drainTime: 2s}");
        write(1);
        time.advanceMillis(50);

        begin(end);

        assertThat(advanceUntil(() -> isTold(host) && isTold(disk))).isBetween(2000, 2700);
    }

    @ParameterizedTest
    @EnumSource
    void commandsFlowAgainAfterAnOperatorsEnd(Way way) throws IsnsException {
        join(way);
        write(1);
        endByOperator();
        time.advanceSeconds(10);
        host.take();
        disk.take();

        logIn(host, disk);
        write(0);
        time.advanceMillis(50);

        assertThat(disk.take()).containsExactly(command(disk.id, back, 3));
    }

    @ParameterizedTest
    @EnumSource
    void whyAndTheLogNameAPortThatAnswersNoPlogi(Way way) throws IsnsException {
        join(way);
        Wwn hostName = Wwn.parse(Frames.name("05"));
        Wwn diskName = Wwn.parse(Frames.name("09"));
        String silence = diskName + " does not answer the port login (PLOGI) of " + hostName;

        try (LogLines log = new LogLines()) {
            for (int attempt = 0; attempt < 4; attempt++) {
                host.send(Frames.request(there, host.id, 0x20 + attempt, Frames.login("03", "05")));
                time.advanceSeconds(2);
            }
            assertThat(log.lines())
                    .hasSize(2)
                    .allMatch(line -> line.startsWith(diskName + " has not answered the port login"));
        }
        for (GatewaySite site : List.of(near, far)) {
            Finding last =
                    fabric.await(Diagnosis.of(site.gateway, hostName, diskName)).getLast();
            assertThat(last.detail()).endsWith(silence);
            assertThat(last.remedy()).contains("Linux's FC target hangs");
        }

        logIn(host, disk);
        for (GatewaySite site : List.of(near, far))
            assertThat(fabric.await(Diagnosis.of(site.gateway, hostName, diskName))
                            .getLast()
                            .verdict())
                    .isEqualTo(Finding.Verdict.OK);
    }
}
