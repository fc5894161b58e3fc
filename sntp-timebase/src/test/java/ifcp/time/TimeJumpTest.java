package ifcp.time;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.LogLines;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.VirtualTime;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongUnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Servers that are wrong in various ways. Offsets are in milliseconds from the true time. */
class TimeJumpTest {
    private static final long HOUR = 3_600_000;
    private static final Duration IP_TOV = Duration.ofSeconds(5);

    private final VirtualTime time = new VirtualTime();
    private final LogLines log = new LogLines();
    private final List<Server> servers = List.of(new Server(1), new Server(2), new Server(3));
    private final Server a = servers.get(0);
    private final Server b = servers.get(1);
    private final Server c = servers.get(2);
    private long hostOffset;
    private SntpTimeBase base;

    private final class Server {
        final InetSocketAddress address;
        final List<Long> askedAt = new ArrayList<>();
        LongUnaryOperator offsetAtSecond = _ -> 0;
        long errorMillis;
        boolean silent;
        boolean hangs;

        Server(int port) {
            address = VirtualNetwork.address("127.0.0.1", port);
        }

        void offBy(long millis) {
            offsetAtSecond = _ -> millis;
        }

        void answer(Consumer<SntpAnswer> answered) {
            long second = time.elapsed().toSeconds();
            askedAt.add(second);
            SntpAnswer answer = silent
                    ? new SntpAnswer.Failure("no answer")
                    : new SntpAnswer.Time(
                            clock(offsetAtSecond.applyAsLong(second)), time.nanoTime(), errorMillis * 1_000_000);
            if (!hangs) time.newLoop().execute(() -> answered.accept(answer));
        }
    }

    @AfterEach
    void noServerWasAskedTwiceWithin15Seconds() {
        log.close();
        for (Server server : servers)
            for (int i = 1; i < server.askedAt.size(); i++)
                assertThat(server.askedAt.get(i) - server.askedAt.get(i - 1)).isGreaterThanOrEqualTo(15);
    }

    private long clock(long offsetMillis) {
        return NtpTime.plus(
                0xe8754700_00000000L, time.elapsed().plusMillis(offsetMillis).toNanos());
    }

    private static List<InetSocketAddress> addresses(Server... listed) {
        return Stream.of(listed).map(server -> server.address).toList();
    }

    private void start(Server... listed) {
        base = new SntpTimeBase(
                time.newLoop(),
                addresses(listed),
                IP_TOV,
                () -> clock(hostOffset),
                (address, answered) -> servers.get(address.getPort() - 1).answer(answered));
        base.poll();
        time.settle();
    }

    private long offset() {
        assertThat(base.now()).as(base.problem()).isNotZero();
        return Math.round(NtpTime.nanosBetween(clock(0), base.now()) / 1e6);
    }

    private long worstOffsetDuring(int seconds) {
        long worst = 0;
        for (int i = 0; i < seconds; i++) {
            time.advanceSeconds(1);
            worst = Math.max(worst, Math.abs(offset()));
        }
        return worst;
    }

    private List<String> logged(String text) {
        return log.lines().stream().filter(line -> line.contains(text)).toList();
    }

    @ParameterizedTest
    @ValueSource(longs = {HOUR, -HOUR, 600, -6000, 40 * 8760 * HOUR})
    void twoWrongAnswersOfTheOnlyServerChangeNothingAndAreLogged(long wrong) {
        a.offsetAtSecond = second -> second == 64 || second == 79 ? wrong : 0;
        start(a);

        assertThat(worstOffsetDuring(200)).isZero();
        assertThat(a.askedAt).containsExactly(0L, 64L, 79L, 94L, 158L);
        assertThat(logged("not followed")).singleElement().asString().contains("127.0.0.1:1 is ");
    }

    @Test
    void aStepOfTheOnlyServerIsBelievedAtItsThirdAnswer() {
        start(a, a);
        a.offBy(-HOUR);

        assertThat(worstOffsetDuring(93)).isZero();
        time.advanceSeconds(1);
        assertThat(offset()).isEqualTo(-HOUR);
        assertThat(logged("Time jumps")).singleElement().asString().contains("127.0.0.1:1 is 3600.000 s behind");
    }

    @Test
    void aServerThatStaysWrongIsNeverFollowedWhileAnotherIsRightEvenIfTheHostFollowsIt() {
        start(a, b);
        a.offBy(HOUR);
        hostOffset = HOUR;

        assertThat(worstOffsetDuring(10_000)).isZero();
        assertThat(base.source().orElseThrow().server()).isEqualTo(b.address);
        assertThat(logged("127.0.0.1:1 is 3600.000 s ahead")).hasSize(1);
    }

    @Test
    void aStepThatTheServersAgreeOnIsBelievedAtOnce() {
        start(a, b, c);
        a.offBy(HOUR);
        b.offBy(HOUR);
        time.advanceSeconds(64);

        assertThat(offset()).isEqualTo(HOUR);
        assertThat(logged("127.0.0.1:3 is 3600.000 s behind")).hasSize(1);
    }

    @Test
    void aWrongFirstAnswerOfTheOnlyServerLasts15Seconds() {
        a.offsetAtSecond = second -> second == 0 ? HOUR : 0;
        start(a);
        assertThat(offset()).isEqualTo(HOUR);
        time.advanceSeconds(15);

        assertThat(offset()).isZero();
    }

    @Test
    void aWrongHostClockCostsOneMoreRequest() {
        hostOffset = HOUR;
        start(a);

        assertThat(worstOffsetDuring(150)).isZero();
        assertThat(a.askedAt).containsExactly(0L, 15L, 79L, 143L);
    }

    @Test
    void atTheStartTheServerNearerToTheHostsClockWinsATie() {
        a.offBy(HOUR);
        hostOffset = 90_000;
        start(a, b);

        assertThat(worstOffsetDuring(3000)).isZero();
    }

    @Test
    void atTheStartAMajorityWinsOverTheHostsClock() {
        a.offBy(HOUR);
        hostOffset = HOUR;
        start(a, b, c);

        assertThat(worstOffsetDuring(3000)).isZero();
    }

    @Test
    void aWrongServerThatWasBelievedAloneIsLeftWhenAnotherAndTheHostAgree() {
        start(a, b);
        b.silent = true;
        a.offBy(HOUR);
        time.advanceSeconds(94);
        assertThat(offset()).isEqualTo(HOUR);

        b.silent = false;
        time.advanceSeconds(94);
        assertThat(worstOffsetDuring(3000)).isZero();
    }

    @Test
    void twoServersThatJumpApartAreNotFollowedWhileTheTimeHolds() {
        start(a, b);
        a.offBy(2 * HOUR);
        b.offBy(HOUR);

        assertThat(worstOffsetDuring(2500)).isZero();
        time.advanceSeconds(3 * 64);
        assertThat(offset()).isEqualTo(HOUR);
    }

    @Test
    void aServerThatNeverGivesTheSameTimeLetsTheTimeRunOutAndIsNamed() {
        a.offsetAtSecond = second -> second * 1000;
        start(a);

        assertThat(worstOffsetDuring(2500)).isZero();
        time.advanceSeconds(1000);
        assertThat(base.now()).isZero();
        assertThat(base.problem()).contains("127.0.0.1:1", "not confirmed");
        assertThat(a.askedAt).hasSizeLessThan(3500 / 64 + 10);
    }

    @Test
    void aSecondJumpDuringTheConfirmationOfTheFirstIsConfirmedInThirtySecondsToo() {
        start(a);
        a.offBy(HOUR);
        for (int asked = a.askedAt.size(); a.askedAt.size() < asked + 2; ) time.advanceSeconds(1);

        a.offBy(2 * HOUR);
        time.advanceSeconds(15 + 30);

        assertThat(offset()).isEqualTo(2 * HOUR);
    }

    @Test
    void afterTheTimeHasRunOutAJumpStillNeedsConfirming() {
        start(a);
        a.silent = true;
        time.advanceSeconds(3000);
        a.silent = false;
        a.offBy(HOUR);
        for (int asked = a.askedAt.size(); a.askedAt.size() == asked; ) time.advanceSeconds(1);
        assertThat(base.now()).isZero();

        a.offBy(900);
        time.advanceSeconds(15);
        assertThat(offset()).as("within the drift of that long").isEqualTo(900);
    }

    @ParameterizedTest
    @ValueSource(longs = {400, 1000, 6000, -6000})
    void aServerThatCreepsFasterThanClocksDriftIsLeftForTheOther(long partsPerMillion) {
        a.offsetAtSecond = second -> second * partsPerMillion / 1000;
        start(a, b);

        assertThat(worstOffsetDuring(20_000)).isLessThan(1000);
        assertThat(offset()).isZero();
    }

    @Test
    void aServerThatCreepsSlowlyIsOutvoted() {
        a.offsetAtSecond = second -> second / 10;
        start(a, b, c);

        assertThat(worstOffsetDuring(20_000)).isLessThan(700);
        assertThat(offset()).isZero();
    }

    @Test
    void ordinaryDriftIsNoJump() {
        a.offsetAtSecond = second -> second / 6;
        start(a);
        time.advanceSeconds(64 * 600);

        assertThat(offset()).isEqualTo(6400);
        assertThat(log.lines()).containsExactly("Time is synchronized with 127.0.0.1:1");
    }

    @Test
    void onePreciseServerOutweighsTwoWhoseErrorExplainsTheDifference() {
        for (Server rough : List.of(a, b)) {
            rough.offBy(8000);
            rough.errorMillis = 10_000;
        }
        hostOffset = 8000;
        start(a, b, c);

        assertThat(worstOffsetDuring(3000)).isZero();
    }

    @ParameterizedTest
    @CsvSource({"200, 5, 1", "600, 5, 2", "9000, 2000, 2"})
    void ofServersThatAgreeTheFirstIsUsedUnlessAnotherIsMuchMorePrecise(long first, long second, int used) {
        a.errorMillis = first;
        b.errorMillis = second;
        start(a, b);

        assertThat(base.source().orElseThrow().server().getPort()).isEqualTo(used);
    }

    @Test
    void answersThatTookLongDoNotMoveAMorePreciseTime() {
        start(a);
        a.offBy(900);
        a.errorMillis = 900;

        assertThat(worstOffsetDuring(1000)).isZero();
    }

    @Test
    void aRoughServerIsUsedWithAWarningIfThereIsNoOtherAndItsStepsAreFollowed() {
        a.errorMillis = 10_000;
        start(a);
        assertThat(worstOffsetDuring(64 * 50)).isZero();
        assertThat(logged("127.0.0.1:1 may be off by 10.000 s")).hasSize(1);

        a.offBy(8000);
        time.advanceSeconds(94);
        assertThat(offset()).isEqualTo(8000);
    }

    @Test
    void aRoughServerStillRefutesAJump() {
        b.errorMillis = 2000;
        start(a, b);
        a.offBy(HOUR);

        assertThat(worstOffsetDuring(5000)).isZero();
    }

    @Test
    void aNameThatNeverResolvesDelaysTheTimeByTwoSeconds() {
        a.hangs = true;
        start(a, b);
        time.advanceSeconds(2);

        assertThat(offset()).isZero();
    }

    @Test
    void changingTheListAsksNoServerAgainEarly() {
        start(a);
        for (List<InetSocketAddress> list : List.of(addresses(b), addresses(a, b), addresses(b, a))) {
            time.advanceSeconds(1);
            base.configure(list, IP_TOV);
        }

        assertThat(worstOffsetDuring(20)).isZero();
        assertThat(a.askedAt).containsExactly(0L, 18L);
    }

    @ParameterizedTest
    @ValueSource(longs = {0, 2000})
    void aRoughServerThatHasNotMovedConfirmsNoJump(long roughOffset) {
        b.errorMillis = 10_000;
        b.offBy(roughOffset);
        a.offsetAtSecond = second -> second >= 64 && second < 1000 ? 8000 : 0;
        start(a, b);

        assertThat(worstOffsetDuring(2000)).isZero();
    }

    @Test
    void aRoughServerConfirmsNoJumpFromATimeThatItGaveItself() {
        b.errorMillis = 10_000;
        b.offsetAtSecond = second -> second < 100 ? 0 : 1000;
        a.offsetAtSecond = second -> second >= 64 && second < 140 ? 8000 : 0;
        start(a, b);

        assertThat(worstOffsetDuring(300)).isZero();
    }

    @Test
    void aStepWithinTheErrorOfARoughServerThatStepsTooTakesThreeAnswers() {
        b.errorMillis = 10_000;
        start(a, b);
        a.offBy(8000);
        b.offBy(8000);

        assertThat(worstOffsetDuring(93)).isZero();
        time.advanceSeconds(1);
        assertThat(offset()).isEqualTo(8000);
    }

    @Test
    void aRoughServerDoesNotProlongAWrongFirstAnswer() {
        b.errorMillis = 10_000;
        a.offsetAtSecond = second -> second == 0 ? 8000 : 0;
        start(a, b);
        time.advanceSeconds(15);

        assertThat(offset()).isZero();
    }

    @ParameterizedTest
    @ValueSource(longs = {0, 10_000})
    void aRoughVoteDoesNotOutrankTheHostsClock(long errorOfFirst) {
        a.offBy(HOUR);
        a.errorMillis = errorOfFirst;
        b.offBy(HOUR);
        b.errorMillis = 10_000;
        start(a, b, c);

        assertThat(worstOffsetDuring(3000)).isZero();
    }

    @Test
    void twoRoughServersAndTheHostOutvoteAPreciseOneBeyondTheirError() {
        a.offBy(HOUR);
        b.errorMillis = 10_000;
        c.errorMillis = 10_000;
        start(a, b, c);

        assertThat(worstOffsetDuring(3000)).isZero();
    }
}
