package ifcp.time;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.VirtualNetwork;
import ifcp.testing.VirtualTime;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SntpTimeBaseTest {
    private static final long START = 0xe8754700_00000000L;
    private final VirtualTime time = new VirtualTime();
    private final Map<Integer, SntpAnswer> faults = new HashMap<>();
    private final List<String> polls = new ArrayList<>();

    private SntpTimeBase start(int... ports) {
        SntpTimeBase base = new SntpTimeBase(
                time.newLoop(),
                IntStream.of(ports)
                        .mapToObj(port -> VirtualNetwork.address("127.0.0.1", port))
                        .toList(),
                Duration.ofSeconds(5),
                (server, answered) -> {
                    polls.add(server.getPort() + "@" + time.elapsed().toSeconds());
                    long now = START + (time.elapsed().toSeconds() << 32);
                    answered.accept(faults.getOrDefault(server.getPort(), new SntpAnswer.Time(now, time.nanoTime())));
                });
        assertThat(base.now()).isZero();
        base.poll();
        return base;
    }

    @Test
    void runsOnTheMonotonicClockBetweenPolls() {
        SntpTimeBase base = start(1);
        time.advanceMillis(130_500);

        assertThat(base.now()).isEqualTo(START + (130L << 32) + 0x80000000L);
        assertThat(polls).containsExactly("1@0", "1@64", "1@128");
    }

    @Test
    void isLostWhenDriftCouldReachATenthOfIpTovAndComesBack() {
        SntpTimeBase base = start(1);
        faults.put(1, new SntpAnswer.Failure("no answer"));
        time.advanceSeconds(2500);
        assertThat(base.now()).isNotZero();
        time.advanceSeconds(1);
        assertThat(base.now()).isZero();
        assertThat(base.problem()).isEqualTo("time server 127.0.0.1:1: no answer");

        faults.clear();
        time.advanceSeconds(64);
        assertThat(base.now()).isEqualTo(START + (2565L << 32));
    }

    @Test
    void backsOffWhileNobodyAnswers() {
        faults.put(1, new SntpAnswer.Failure("no answer"));
        start(1);
        time.advanceSeconds(240);

        assertThat(polls).containsExactly("1@0", "1@15", "1@45", "1@105", "1@169", "1@233");
    }

    @Test
    void failsOverAndStaysWithTheServerThatAnswers() {
        faults.put(1, new SntpAnswer.Failure("no answer"));
        SntpTimeBase base = start(1, 2);
        assertThat(base.now()).isEqualTo(START);
        time.advanceSeconds(64);

        assertThat(polls).containsExactly("1@0", "2@0", "2@64");
    }

    @Test
    void newServersAreAskedAtOnceAndTheSameOnesAreNot() {
        SntpTimeBase base = start(1);
        time.advanceSeconds(5);
        for (int i = 0; i < 2; i++)
            base.configure(List.of(VirtualNetwork.address("127.0.0.1", 2)), Duration.ofSeconds(5));
        time.advanceSeconds(64);

        assertThat(polls).containsExactly("1@0", "2@5", "2@69");
    }

    @Test
    void leavesAServerAloneAfterItsKissOfDeath() {
        faults.put(1, new SntpAnswer.KissOfDeath("RATE"));
        start(1);
        time.advanceSeconds(1100);

        assertThat(polls).containsExactly("1@0", "1@1065");
    }
}
