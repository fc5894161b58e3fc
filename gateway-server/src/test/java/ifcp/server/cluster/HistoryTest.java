package ifcp.server.cluster;

import static ifcp.server.cluster.History.Outcome.ACKNOWLEDGED;
import static ifcp.server.cluster.History.Outcome.REFUSED;
import static ifcp.server.cluster.History.Outcome.UNKNOWN;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.BitSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The check itself, on histories whose verdict is known. Port 1 is added from time 10 to 20. */
class HistoryTest {
    private final History history = new History();

    private void read(long start, boolean present) {
        BitSet ports = new BitSet();
        ports.set(1, present);
        history.read(new History.Read(start, start + 2, ports));
    }

    @ParameterizedTest
    @CsvSource({
        "ACKNOWLEDGED, 15, false, ''",
        "ACKNOWLEDGED, 15, true, ''",
        "ACKNOWLEDGED, 21, false, an acknowledged addition is lost",
        "ACKNOWLEDGED, 5, true, not yet made appears",
        "REFUSED, 21, true, refused",
        "REFUSED, 21, false, ''",
        "UNKNOWN, 21, true, ''",
        "UNKNOWN, 21, false, ''"
    })
    void judgesAReadByTheAdditionsOutcome(History.Outcome outcome, long readAt, boolean present, String violation) {
        history.added(1, new History.Edit(10, 20, outcome));
        read(readAt, present);

        if (violation.isEmpty()) assertThat(history.violations()).isEmpty();
        else assertThat(history.violations()).singleElement().asString().contains(violation);
    }

    @Test
    void anAdditionOfUnknownOutcomeMustStayOnceItWasRead() {
        history.added(1, new History.Edit(10, 20, UNKNOWN));
        read(30, true);
        read(40, false);

        assertThat(history.violations()).containsExactly("port 1: an addition that had been read is lost");
    }

    @Test
    void aRemovalCountsAsMuchAsAnAddition() {
        history.added(1, new History.Edit(10, 20, ACKNOWLEDGED));
        history.removed(1, new History.Edit(30, 40, ACKNOWLEDGED));
        read(50, false);
        assertThat(history.violations()).isEmpty();

        history.removed(1, new History.Edit(30, 40, REFUSED));
        assertThat(history.violations()).hasSize(1);

        history.removed(1, new History.Edit(30, 40, ACKNOWLEDGED));
        read(60, true);
        assertThat(history.violations()).containsExactly("port 1: an acknowledged removal is lost");
    }
}
