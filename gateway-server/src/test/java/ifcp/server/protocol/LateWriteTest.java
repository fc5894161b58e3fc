package ifcp.server.protocol;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.isns.codec.IsnsException;
import ifcp.server.fixture.JoinedSites;
import ifcp.testing.fabric.Frames;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Once a port has been told that a login is over, or has lost it, nothing that it sent under that login arrives. */
class LateWriteTest extends JoinedSites {
    private static final String PRLO = "21100014 08000000 00*12";
    private static final String NO_DRAIN = "sessions: {drainTime: 0s}\n";

    /** The ways in which the gateway chooses the moment. */
    enum Telling {
        OPERATOR,
        ZONED_OUT,
        PORT_DISABLED,
        STOP,
        DISK_LOGS_OUT
    }

    /** The ways in which the host may be on its other path at once. */
    enum Loss {
        FABRIC_LOGIN_AGAIN,
        FABRIC_LOGOUT,
        PORT_LOGOUT,
        PORT_LOGIN_AGAIN,
        PROCESS_LOGOUT
    }

    static Stream<Arguments> tellings() {
        return combined(Telling.values());
    }

    static Stream<Arguments> losses() {
        return combined(Loss.values());
    }

    private static Stream<Arguments> combined(Object[] causes) {
        return Stream.of(Way.values()).flatMap(way -> Stream.of(causes).map(cause -> Arguments.of(way, cause)));
    }

    private void cause(Telling telling) throws IsnsException {
        switch (telling) {
            case OPERATOR -> endByOperator();
            case ZONED_OUT -> fabric.zone("db", "05");
            case PORT_DISABLED -> near.gateway.ports().setEnabled(hostsPort(), false);
            case STOP -> near.gateway.stop();
            case DISK_LOGS_OUT ->
                disk.send(Frames.request(back, disk.id, 9, "05000000 00" + disk.id + Frames.name("09")));
        }
    }

    /** By LOGO, RSCN or Clear Virtual Links. */
    private boolean hostIsTold() {
        return host.cleared || host.received.stream().anyMatch(frame -> frame.routing() == 0x22);
    }

    private void assertNothingMoreArrives() {
        long before = scsiFrames(disk);
        time.advanceSeconds(30);
        assertThat(scsiFrames(disk)).isEqualTo(before);
    }

    @ParameterizedTest
    @MethodSource("tellings")
    void theHostIsToldOnlyAfterItsLastFrameHasArrived(Way way, Telling telling) throws IsnsException {
        join(way, NO_DRAIN);
        fabric.network.limit(WAN, 1_000_000);
        write(55);

        cause(telling);

        assertThat(advanceUntil(this::hostIsTold)).as("it needs no time-out").isLessThan(2000);
        assertThat(scsiFrames(disk)).isLessThan(56);
        assertNothingMoreArrives();
    }

    @ParameterizedTest
    @MethodSource("tellings")
    void withoutAnAnswerFromTheFarEndTheHostIsToldWhenItsFramesMustBeStale(Way way, Telling telling)
            throws IsnsException {
        join(way, NO_DRAIN);
        Runnable mend = fabric.network.partition(WAN);
        write(10);

        cause(telling == Telling.DISK_LOGS_OUT ? Telling.OPERATOR : telling);
        time.advanceMillis(9900);
        assertThat(hostIsTold()).isFalse();
        if (telling == Telling.ZONED_OUT) assertThat(host.addressOf("09")).isEqualTo(there);
        time.advanceMillis(300);
        assertThat(hostIsTold()).isTrue();

        mend.run();
        assertNothingMoreArrives();
    }

    @ParameterizedTest
    @MethodSource("losses")
    void whatIsUnsentGoesWhenTheLoginIsLostAlsoWithoutIsns(Way way, Loss loss) throws IsnsException {
        join(way, "wan: {rateLimit: 1Mbit/s}");
        fabric.stopIsns();
        write(55);

        switch (loss) {
            case FABRIC_LOGIN_AGAIN -> host.send(Frames.request("fffffe", "000000", 1, Frames.login("04", "05")));
            case FABRIC_LOGOUT ->
                host.send(Frames.request("fffffe", host.id, 1, "05000000 00" + host.id + Frames.name("05")));
            case PORT_LOGIN_AGAIN -> host.send(Frames.request(there, host.id, 1, Frames.login("03", "05")));
            case PROCESS_LOGOUT -> host.send(Frames.request(there, host.id, 1, PRLO));
            case PORT_LOGOUT ->
                host.send(Frames.request(there, host.id, 1, "05000000 00" + host.id + Frames.name("05")));
        }
        time.advanceMillis(10);

        assertThat(scsiFrames(disk)).isLessThan(35);
        assertNothingMoreArrives();
        assertThat(near.discards.snapshot().values().stream()
                        .mapToLong(Long::longValue)
                        .sum())
                .isEqualTo(56 - scsiFrames(disk));
    }

    @ParameterizedTest
    @CsvSource({"SESSION, true", "SESSION, false", "LINK, true", "LINK, false"})
    void aDiskThatEndsTheLoginByPlogiOrPrloGetsNothingMoreOfIt(Way way, boolean plogi) throws IsnsException {
        join(way);
        fabric.network.limit(WAN, 1_000_000);
        write(25);

        disk.send(Frames.request(back, disk.id, 9, plogi ? Frames.login("03", "09") : PRLO));
        advanceUntil(this::hostIsTold);
        host.send(Frames.reply(there, host.id, 9, plogi ? Frames.login("02", "05") : "02100014 08000100 00*12"));

        assertNothingMoreArrives();
        write(1);
        time.advanceSeconds(1);
        assertThat(scsiFrames(disk)).as("what the host sends after its accept").isEqualTo(2);
    }

    @Test
    void aLostLoginResetsAConnectionWhoseKernelStillHasFrames() throws IsnsException {
        join(Way.SESSION);
        fabric.network.limit(WAN, 1_000_000);
        write(20);

        host.send(Frames.request("fffffe", "000000", 1, Frames.login("04", "05")));
        time.advanceSeconds(5);

        assertThat(scsiFrames(disk)).isZero();
    }

    @ParameterizedTest
    @EnumSource
    void theKernelOfAKilledGatewaySendsNothingMore(Way way) throws IsnsException {
        join(way);
        fabric.network.limit(WAN, 1_000_000);
        write(20);

        fabric.network.kill(near.gateway.portal().getAddress());

        assertNothingMoreArrives();
    }

    @ParameterizedTest
    @EnumSource
    void afterAResetByTheNetworkAHostWithOpenCommandsWaitsForThePeersWord(Way way) throws IsnsException {
        join(way);
        write(1);
        Runnable mend = fabric.network.partition(WAN);
        fabric.network.cut(WAN);
        time.advanceSeconds(3);
        assertThat(logouts(disk)).as("it has no command open").isOne();
        assertThat(hostIsTold()).isFalse();

        mend.run();

        assertThat(advanceUntil(this::hostIsTold)).isLessThan(5000);
    }

    @ParameterizedTest
    @EnumSource
    void aRefusedConnectionShowsThatTheFarGatewayIsGone(Way way) throws IsnsException {
        join(way);
        write(1);

        fabric.network.kill(far.gateway.portal().getAddress());

        assertThat(advanceUntil(this::hostIsTold)).isLessThan(1000);
    }

    @ParameterizedTest
    @EnumSource
    void framesOfTheOldLoginDoNotTakeTheNewPathAndDrawTheLogoAgain(Way way) throws IsnsException {
        join(way, NO_DRAIN);
        fabric.network.cut(WAN);
        time.advanceSeconds(30);
        host.take();

        for (int second = 0; second < 5; second++) {
            write(1);
            time.advanceSeconds(1);
        }

        assertThat(scsiFrames(disk)).isZero();
        assertThat(host.take()).hasSize(3).containsOnly(Frames.logoutOnBehalf(host.id, there, "09"));
        logIn(host, disk);
        write(1);
        time.advanceSeconds(5);
        assertThat(scsiFrames(disk)).isEqualTo(2);
        assertThat(host.take()).isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    void theLogoIsAlsoRepeatedForAPortThatIsGone(Way way) throws IsnsException {
        join(way);
        fabric.zone("db", "05");
        time.advanceSeconds(3);
        host.take();

        write(0);

        assertThat(host.take()).containsExactly(Frames.logoutOnBehalf(host.id, there, "09"));
    }

    @ParameterizedTest
    @EnumSource
    void whenThePathReturnsBothPortsArePromptedThoughTheyOnlyWaited(Way way) throws IsnsException {
        join(way);
        Runnable mend = fabric.network.partition(WAN);
        time.advanceSeconds(40);
        assertThat(List.of(logouts(host), logouts(disk))).containsExactly(1L, 1L);
        host.take();
        disk.take();

        mend.run();
        time.advanceSeconds(25);

        assertThat(host.take())
                .map(frame -> frame.substring(48))
                .containsExactly("0500000000" + there + Frames.name("09"), "6104000800" + there);
        assertThat(disk.take())
                .map(frame -> frame.substring(48))
                .containsExactly("0500000000" + back + Frames.name("05"), "6104000800" + back);
    }

    @ParameterizedTest
    @CsvSource({"LINK, 0", "LINK, 9", "LINK, 15", "LINK, 19", "SESSION, 0", "SESSION, 15", "SESSION, 19"})
    void aDeadPathIsNoticedInTwentySecondsWheneverTheHostBeginsToSend(Way way, int firstSecond) throws IsnsException {
        join(way);
        fabric.network.partition(WAN);

        for (int second = 0; second < 21; second++) {
            if (second >= firstSecond) write(1);
            time.advanceSeconds(1);
        }

        assertThat(logouts(host)).isOne();
    }

    @Test
    void framesOfTheOldLoginDoNotWaitForANewSession() throws IsnsException {
        join(Way.SESSION);
        write(1);
        Runnable mend = fabric.network.slowDown(WAN, Duration.ofSeconds(1));
        fabric.network.cut(WAN);
        time.advanceMillis(100);
        disk.take();

        write(1);
        advanceUntil(this::hostIsTold);
        host.send(Frames.reply(there, host.id, 0xFFFE, Frames.ACCEPT));
        mend.run();

        time.advanceSeconds(10);
        assertThat(scsiFrames(disk)).isZero();
    }

    @ParameterizedTest
    @EnumSource
    void framesUnderWayDoNotReachADiskThatHasLoggedInToTheFabricAgain(Way way) throws IsnsException {
        join(way);
        fabric.network.slowDown(WAN, Duration.ofSeconds(1));
        write(1);
        time.advanceMillis(100);

        disk.send(Frames.request("fffffe", "000000", 1, Frames.login("04", "09")));

        assertNothingMoreArrives();
    }

    @Test
    void aHeldWriteIsNotServedOnceTheHostMayHaveBeenTold() throws IsnsException {
        String ready = holdWrite();
        fabric.network.partition(WAN);
        endByOperator();
        advanceUntil(this::hostIsTold);

        disk.send(ready);

        assertThat(far.gateway.sessions().openCount())
                .as("the far gateway has noticed nothing")
                .isOne();
        assertNothingMoreArrives();
        assertThat(scsiFrames(disk)).isZero();
    }

    @Test
    void aHeldWriteWaitsForASlowDiskAndThroughAnOutage() throws IsnsException {
        String ready = holdWrite();
        time.advanceSeconds(60);
        Runnable mend = fabric.network.partition(WAN);
        time.advanceSeconds(7);
        disk.send(ready);
        assertThat(scsiFrames(disk)).isZero();

        mend.run();
        time.advanceSeconds(2);

        assertThat(scsiFrames(disk)).isOne();
    }

    /** Returns the XFER_RDY by which the disk would ask for the data. */
    private String holdWrite() throws IsnsException {
        join(Way.SESSION, NO_DRAIN + "wan: {writeAcceleration: true}");
        host.send(command(there, host.id, 2));
        time.advanceMillis(50);
        disk.send(status(back, disk.id, 2));
        time.advanceMillis(50);
        host.send(command(there, host.id, 3));
        String tag = host.take().getLast().substring(36, 40);
        host.send(hex("01 %s 00 %s 08 090008 01 00 0000 0003 %s 00000000 ab*2048".formatted(there, host.id, tag)));
        time.advanceMillis(50);
        assertThat(disk.take()).allMatch(frame -> frame.startsWith("06"));
        return hex("05 %s 00 %s 08 890000 01 00 0000 0003 0004 00000000 00000000 00000800 00000000"
                .formatted(back, disk.id));
    }
}
