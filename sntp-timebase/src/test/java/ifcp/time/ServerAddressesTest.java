package ifcp.time;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Text;
import ifcp.core.io.Loop;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.VirtualTime;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SequencedMap;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** Time servers that are named by a host name or a multicast group. */
class ServerAddressesTest {
    private static final long HOUR = 3600;
    private static final InetSocketAddress NAME = InetSocketAddress.createUnresolved("ntp", 123);
    private static final InetSocketAddress GROUP = VirtualNetwork.address("224.0.1.1", 123);
    private static final InetSocketAddress A = VirtualNetwork.address("10.0.0.1", 123);
    private static final InetSocketAddress B = VirtualNetwork.address("10.0.0.2", 123);
    private static final InetSocketAddress C = VirtualNetwork.address("10.0.0.3", 123);

    private final VirtualTime time = new VirtualTime();
    private final Loop loop = time.newLoop();
    /** The servers that answer, each with the seconds by which it is ahead. The first answers for the group. */
    private final SequencedMap<InetSocketAddress, Long> ahead = new LinkedHashMap<>();

    private final List<String> requests = new ArrayList<>();
    private List<InetSocketAddress> addresses = List.of(A, B);
    private SntpTimeBase base;

    private final class PlayedNetwork implements SntpNetwork {
        @Override
        public void ask(InetSocketAddress address, Consumer<SntpAnswer> answered) {
            requests.add(Text.of(address.getAddress()) + "@" + time.elapsed().toSeconds());
            InetSocketAddress server =
                    address.equals(GROUP) ? ahead.firstEntry().getKey() : address;
            if (!ahead.containsKey(server)) {
                loop.schedule(Duration.ofSeconds(2), () -> answered.accept(new SntpAnswer.Failure("no answer")));
                return;
            }
            SntpAnswer.Time now = new SntpAnswer.Time(clock(ahead.get(server)), time.nanoTime());
            loop.execute(() -> answered.accept(address.equals(GROUP) ? new SntpAnswer.Found(server, now) : now));
        }

        @Override
        public void lookUp(InetSocketAddress name, Consumer<List<InetSocketAddress>> found, Consumer<String> failed) {
            if (addresses.isEmpty()) loop.execute(() -> failed.accept("the host name does not resolve"));
            else loop.execute(() -> found.accept(addresses));
        }
    }

    private long clock(long secondsAhead) {
        return NtpTime.plus(
                0xe8754700_00000000L, time.elapsed().plusSeconds(secondsAhead).toNanos());
    }

    private void start(InetSocketAddress... servers) {
        base = new SntpTimeBase(loop, List.of(servers), Duration.ofSeconds(5), () -> clock(0), new PlayedNetwork());
        base.poll();
        time.advanceSeconds(2);
    }

    private long offset() {
        assertThat(base.now()).as(base.problem()).isNotZero();
        return Math.round(NtpTime.nanosBetween(clock(0), base.now()) / 1e9);
    }

    @Test
    void aNameWhoseFirstAddressIsDeadGivesTheTimeAndOnlyTheLiveAddressIsPolled() {
        ahead.put(B, 0L);
        start(NAME);

        assertThat(offset()).isZero();
        time.advanceSeconds(70);
        assertThat(requests).containsExactly("10.0.0.1@0", "10.0.0.2@0", "10.0.0.2@66");
        assertThat(base.source().orElseThrow().server()).isEqualTo(NAME);
    }

    @Test
    void aNameThatHasMovedIsFollowedAndOneThatNoLongerResolvesKeepsItsAddresses() {
        ahead.put(A, 0L);
        start(NAME);
        ahead.clear();
        ahead.put(C, 0L);
        addresses = List.of(C);
        time.advanceSeconds(100);
        addresses = List.of();
        time.advanceSeconds(HOUR);

        assertThat(base.source().orElseThrow().age()).isLessThanOrEqualTo(Duration.ofSeconds(64));
    }

    @Test
    void theProblemNamesTheServerAndTheAddress() {
        addresses = List.of();
        start(NAME);
        assertThat(base.problem()).isEqualTo("time server ntp:123: the host name does not resolve");

        addresses = List.of(A);
        time.advanceSeconds(15);
        assertThat(base.problem()).isEqualTo("time server ntp:123 (10.0.0.1): no answer");
    }

    @Test
    void theAddressesOfANameDoNotConfirmEachOthersJump() {
        ahead.putAll(Map.of(A, 0L, B, 0L));
        start(NAME);
        ahead.replaceAll((_, _) -> HOUR);

        time.advanceSeconds(91);
        assertThat(offset()).isZero();
        time.advanceSeconds(1);
        assertThat(offset()).isEqualTo(HOUR);
    }

    @Test
    void neitherANameNorAServerThatSharesItsAddressOutvotesAnotherServer() {
        ahead.putAll(Map.of(A, 0L, B, 0L, C, 0L));
        start(A, NAME, C);
        ahead.putAll(Map.of(A, HOUR, B, HOUR));

        time.advanceSeconds(HOUR);
        assertThat(offset()).isZero();
        assertThat(requests).doesNotHaveDuplicates();
    }

    @Test
    void oneAddressThatJumpsIsLeftForAnotherOfTheName() {
        ahead.putAll(Map.of(A, 0L, B, 0L));
        start(NAME);
        ahead.put(A, HOUR);

        time.advanceSeconds(HOUR);
        assertThat(offset()).isZero();
    }

    @Test
    void aWrongAddressThatAnsweredAloneGivesWayToOneThatAgreesWithTheHost() {
        ahead.put(A, HOUR);
        start(NAME);
        ahead.put(B, 0L);

        time.advanceSeconds(20);
        assertThat(offset()).isZero();
    }

    @Test
    void theFirstMemberOfAGroupIsPolledDirectlyUntilItFails() {
        ahead.put(A, 0L);
        ahead.put(B, 0L);
        start(GROUP);
        time.advanceSeconds(70);
        ahead.remove(A);
        time.advanceSeconds(130);

        assertThat(requests)
                .containsExactly("224.0.1.1@0", "10.0.0.1@64", "10.0.0.1@128", "224.0.1.1@130", "10.0.0.2@194");
        assertThat(base.source().orElseThrow().server()).isEqualTo(B);
    }

    @Test
    void aServerThatIsListedAndAnswersForAGroupHasOneVote() {
        ahead.put(A, 0L);
        ahead.put(C, 0L);
        start(A, GROUP, C);
        ahead.put(A, HOUR);

        time.advanceSeconds(HOUR);
        assertThat(offset()).isZero();
    }
}
