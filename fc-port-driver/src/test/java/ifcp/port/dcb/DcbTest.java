package ifcp.port.dcb;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.LogLines;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** The messages are worked out from linux/dcbnl.h, for a little-endian machine. */
class DcbTest {
    private static final String NAME = "0900 0100 65746831 00000000";
    /** struct ieee_ets of 59 bytes, struct ieee_pfc of 136, and entries for FCoE, FIP and iSCSI's TCP port. */
    private static final String IEEE = "14010000 4e00 0000 00*8 00150000" + NAME + """
            ec00 0d00
              3f00 0100 00*60
              8c00 0200 08 18 00*134
              1c00 0300  0800 0100 01 03 0689  0800 0100 01 03 1489  0800 0100 02 04 bc0c
            0500 0e00 09000000""";
    /** An empty struct ieee_pfc, and an entry for FCoE whose priority is a bit map. */
    private static final String IEEE_IN_CEE_MODE = "c4000000 4e00 0000 00*8 00150000" + NAME + """
            9c00 0d00
              8c00 0200 08 00 00*134
              0c00 0300  0800 0100 00 08 0689
            0500 0e00 05000000""";

    private static final String CEE = "74000000 4e00 0000 00*8 001a0000" + NAME + """
            4c00 1000
              4400 0600
                0500 0100 00000000  0500 0200 00000000  0500 0300 00000000  0500 0400 01000000
                0500 0500 00000000  0500 0600 00000000  0500 0700 00000000  0500 0800 00000000
              0400 0700
            0500 0e00 05000000""";
    private static final String BARE_CEE = "28000000 4e00 0000 00*8 001a0000" + NAME + "0800 1000 0400 0700";

    private final List<String> requests = new ArrayList<>();

    private DcbReport read(int priority, String... answers) {
        Iterator<String> next = List.of(answers).iterator();
        return new DcbReport("eth1", priority, DcbQuery.read("eth1", request -> {
            requests.add(hex(request));
            return bytes(next.next());
        }));
    }

    private static String error(String negated) {
        return "24000000 0200 0000 00*8 " + negated + " 00*16";
    }

    @Test
    void anIeeeCardIsReadWithOneRequest() {
        DcbReport report = read(3, IEEE);

        assertThat(requests).containsExactly(hex("20000000 4e00 0100 00*8 00150000" + NAME));
        assertThat(report.state())
                .isEqualTo(new DcbState.Supported(
                        List.of(DcbState.Version.IEEE), false, Optional.of(List.of(3, 4)), List.of(3), List.of(3)));
        assertThat(report.summary()).isEqualTo("IEEE, PFC on 3+4, FCoE on 3");
        assertThat(report.problem()).isEmpty();
    }

    @Test
    void aCeeCardIsAskedForThePfcSettingsOfCee() {
        DcbReport report = read(3, IEEE_IN_CEE_MODE, CEE);

        assertThat(requests.getLast()).isEqualTo(hex("20000000 4e00 0100 00*8 001a0000" + NAME));
        assertThat(report.clause()).isEqualTo("its card's DCB state is: CEE, PFC on 3, FCoE on 3");
        assertThat(report.problem()).isEmpty();
    }

    @Test
    void firmwareThatSpeaksCeeMayReportPfcInTheFormOfIeee() {
        DcbReport report = read(3, IEEE_IN_CEE_MODE.replace("05000000", "06000000"), BARE_CEE);

        assertThat(report.summary()).isEqualTo("CEE, PFC off, FCoE on 3");
        assertThat(report.problem().orElseThrow())
                .startsWith("PFC is off for priority 3 on eth1")
                .contains("enable PFC at the switch");
    }

    @Test
    void aDriverThatTellsNothingIsNotBlamed() {
        DcbReport report = read(3, "28000000 4e00 0000 00*8 00150000" + NAME + "0800 0d80 0400 0380", BARE_CEE);

        assertThat(report.summary()).isEqualTo("no DCBX, PFC unknown");
        assertThat(report.problem()).isEmpty();
    }

    @Test
    void aPriorityThatDcbDoesNotServeIsAProblemWithARemedy() {
        assertThat(read(4, IEEE).problem().orElseThrow())
                .contains("FCoE on priority 3, but the port uses 4", "priority: 3");
        assertThat(read(3, IEEE.replace("08 18", "08 10")).problem().orElseThrow())
                .contains("dcb pfc set dev eth1 prio-pfc 3:on");
    }

    @Test
    void failuresAreToldApartFromACardWithoutDcb() {
        assertThat(read(3, error("a1ffffff")).state()).isEqualTo(new DcbState.Unsupported());
        assertThat(read(3, error("edffffff")).state()).isEqualTo(new DcbState.Gone());
        assertThat(read(3, error("f0ffffff")).problem().orElseThrow()).contains("cannot be read", "error 16");
        assertThat(DcbQuery.read("eth1", _ -> {
                    throw new IOException("netlink socket: Too many open files");
                }))
                .isEqualTo(new DcbState.Unreadable("netlink socket: Too many open files"));
    }

    @Test
    void aDamagedAnswerIsNeverAnException() {
        byte[] whole = bytes(IEEE);
        for (int length = 0; length < whole.length; length++) {
            byte[] cut = Arrays.copyOf(whole, length);
            assertThat(DcbQuery.read("eth1", _ -> cut)).isInstanceOf(DcbState.Unreadable.class);
        }
        SplittableRandom random = new SplittableRandom(78);
        for (int round = 0; round < 2000; round++) {
            byte[] damaged = whole.clone();
            for (int i = 0; i < 3; i++)
                damaged[random.nextInt(damaged.length)] = (byte) (random.nextInt(256) >> (i * 3));
            assertThat(new DcbReport("eth1", 3, DcbQuery.read("eth1", _ -> damaged)).summary())
                    .isNotEmpty();
        }
    }

    @Test
    void eachChangeIsLoggedOnce() {
        DcbReport off = read(3, IEEE.replace("08 18", "08 00"));
        DcbReport on = read(3, IEEE);
        try (LogLines log = new LogLines()) {
            DcbWatch.Card card = new DcbWatch.Card(List.of(off, off, on, on).iterator()::next);
            for (int i = 0; i < 3; i++) card.refresh();

            assertThat(card.latest()).isEqualTo(on);
            assertThat(log.lines())
                    .containsExactly(off.problem().orElseThrow(), "DCB on eth1: IEEE, PFC on 3+4, FCoE on 3");
        }
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void theRealKernelHasNoDcbOnLoopback() {
        try (DcbWatch watch = new DcbWatch()) {
            DcbReport report = watch.watch("lo", 3).get();

            assertThat(report.summary()).isEqualTo("not supported");
            assertThat(report.problem()).isEmpty();
        }
    }
}
