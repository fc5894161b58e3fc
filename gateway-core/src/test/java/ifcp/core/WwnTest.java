package ifcp.core;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WwnTest {
    @ParameterizedTest
    @ValueSource(
            strings = {"10:00:52:54:00:FE:00:01", "10-00-52-54-00-fe-00-01", "0x1000525400fe0001", "1000525400FE0001"})
    void readsEveryUsualSpelling(String text) {
        assertThat(Wwn.parse(text)).isEqualTo(new Wwn(0x1000525400fe0001L)).hasToString("10:00:52:54:00:fe:00:01");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "10:00", "+000525400fe0001", "10:00:52:54:00:fe:00:0g", "0000000000000000"})
    void refusesAnythingElse(String text) {
        assertThatThrownBy(() -> Wwn.parse(text)).hasMessageContaining("WWN");
    }

    @Test
    void ordersWithoutSign() {
        assertThat(Wwn.parse("c050760000000001")).isGreaterThan(Wwn.parse("2000000000000001"));
    }
}
