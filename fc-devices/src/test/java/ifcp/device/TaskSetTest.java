package ifcp.device;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.BoundedSink;
import ifcp.core.FcFrame;
import ifcp.core.Wwn;
import ifcp.testing.Hex;
import ifcp.testing.VirtualTime;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Task attributes and task management. The first digit of each OX_ID is the number of its host. */
class TaskSetTest implements BoundedSink {
    private static final String SIMPLE = "00";
    private static final String HEAD_OF_QUEUE = "01";
    private static final String ORDERED = "02";
    private static final String RESET = "06 2903";

    private final VirtualTime time = new VirtualTime();
    private final List<String> replies = new ArrayList<>();
    private final List<Runnable> waiters = new ArrayList<>();
    private boolean room = true;
    private Path file;
    private DiskImage image;
    private FcpTarget target;

    @BeforeEach
    void start(@TempDir Path directory) throws IOException {
        file = directory.resolve("disk.img");
        image = DiskImage.open(file, 512);
        target = new FcpTarget(new ScsiUnit(image, Wwn.parse("2000000000000002")), time.newLoop(), () -> this);
    }

    @AfterEach
    void stop() {
        image.close();
    }

    @Override
    public void send(FcFrame frame) {
        replies.add(reply(frame.originatorExchange(), "%02x".formatted(frame.routing()), hex(frame.payload())));
    }

    @Override
    public boolean hasRoom() {
        return room;
    }

    @Override
    public void whenRoom(Runnable task) {
        waiters.add(task);
    }

    private static String reply(int exchange, String routing, String payload) {
        return "%04x %s %s".formatted(exchange, routing, hex(payload));
    }

    private static String good(int exchange) {
        return reply(exchange, "07", "00*24");
    }

    private static String ready(int exchange) {
        return reply(exchange, "05", "00000000 00000200 00000000");
    }

    private static String response(int exchange, String code) {
        return reply(exchange, "07", "00*10 0100 00000000 00000000 00000008 000000" + code + " 00000000");
    }

    private static String senseData(String sense) {
        return "7000" + sense.replace(" ", " 00000000 0a 00000000 ") + " 00000000";
    }

    private static String check(int exchange, String sense) {
        return reply(exchange, "07", "00*10 0202 00000000 00000012 00000000 " + senseData(sense));
    }

    private List<String> after(Runnable event) {
        replies.clear();
        event.run();
        time.settle();
        return List.copyOf(replies);
    }

    private List<String> receive(String frame, int exchange) {
        return after(() -> target.onFrame(Hex.frame(frame.formatted(exchange >> 12, exchange)), 2048));
    }

    private List<String> command(int exchange, String unit, String control, String cdb, int length) {
        return receive(
                "06 020100 00 01%02x00 08 290000 00 00 0000 %04x ffff 00000000 " + unit + " 00*6 " + control
                        + hex(Arrays.copyOf(bytes(cdb), 16)) + "%08x".formatted(length),
                exchange);
    }

    private List<String> test(int exchange, String attribute) {
        return command(exchange, "0000", "00" + attribute + "0000", "00", 0);
    }

    private List<String> write(int exchange, String attribute) {
        return command(exchange, "0000", "00" + attribute + "0001", "2a00 00000000 00 0001", 512);
    }

    private List<String> manage(int exchange, String unit, String function) {
        return command(exchange, unit, "0000" + function + "00", "00", 0);
    }

    /** The target numbers its writes from 1 as it starts them. */
    private List<String> data(int exchange, int write, String value) {
        return receive(
                "01 020100 00 01%02x00 08 000008 01 00 0000 %04x 000" + write + " 00000000 " + value + "*512",
                exchange);
    }

    @ParameterizedTest
    @CsvSource({"0000, 10", "0000, 20", "0005, 20"})
    void aResetAbortsEveryHostsTasksAndTellsEachHostOnce(String unit, String function) {
        target.onProcessLogin(0x010300);
        write(0x1001, SIMPLE);
        write(0x2001, SIMPLE);
        write(0x2002, ORDERED);

        assertThat(manage(0x1002, unit, function)).containsExactly(response(0x1002, "00"));

        assertThat(data(0x1001, 1, "aa")).isEmpty();
        assertThat(data(0x2001, 2, "bb")).isEmpty();
        assertThat(file).hasBinaryContent(new byte[512]);
        for (int exchange : List.of(0x1003, 0x2003, 0x3003)) {
            assertThat(test(exchange, SIMPLE)).containsExactly(check(exchange, RESET));
            assertThat(test(exchange, SIMPLE)).containsExactly(good(exchange));
        }
    }

    @Test
    void aLoginAfterAResetGetsNoUnitAttention() {
        manage(0x1001, "0000", "10");
        target.onLoggedOut(0x010100);
        target.onProcessLogin(0x010100);
        target.onProcessLogin(0x010200);

        assertThat(test(0x1002, SIMPLE)).containsExactly(good(0x1002));
        assertThat(test(0x2001, SIMPLE)).containsExactly(good(0x2001));
    }

    @Test
    void inquiryReportLunsAndAQueryLeaveAUnitAttentionAndRequestSenseTakesIt() {
        manage(0x1001, "0000", "10");

        assertThat(command(0x1002, "0000", "00000002", "12000000 04", 4)).endsWith(good(0x1002));
        assertThat(command(0x1003, "0000", "00000002", "a0 00*5 00000010", 16)).endsWith(good(0x1003));
        assertThat(command(0x1004, "0001", "00000000", "00", 0)).containsExactly(check(0x1004, "05 2500"));
        assertThat(manage(0x1005, "0000", "08")).containsExactly(response(0x1005, "08"));
        assertThat(command(0x1006, "0000", "00000002", "03000000 12", 18))
                .containsExactly(reply(0x1006, "01", senseData(RESET)), good(0x1006));
        assertThat(test(0x1007, SIMPLE)).containsExactly(good(0x1007));
    }

    @Test
    void clearTaskSetAbortsEveryHostsTasksAndTellsOnlyTheOthersThatLostOne() {
        test(0x3001, SIMPLE);
        write(0x1001, SIMPLE);
        write(0x2001, SIMPLE);

        assertThat(manage(0x1002, "0000", "04")).containsExactly(response(0x1002, "00"));

        assertThat(data(0x1001, 1, "aa")).isEmpty();
        assertThat(data(0x2001, 2, "bb")).isEmpty();
        assertThat(test(0x1003, SIMPLE)).containsExactly(good(0x1003));
        assertThat(test(0x2003, SIMPLE)).containsExactly(check(0x2003, "06 2f00"));
        assertThat(test(0x3003, SIMPLE)).containsExactly(good(0x3003));
    }

    @Test
    void abortTaskSetAbortsOnlyTheSendersTasks() {
        write(0x1001, SIMPLE);
        write(0x2001, SIMPLE);

        assertThat(manage(0x1002, "0000", "02")).containsExactly(response(0x1002, "00"));

        assertThat(data(0x1001, 1, "aa")).isEmpty();
        assertThat(data(0x2001, 2, "bb")).containsExactly(good(0x2001));
        assertThat(test(0x2002, SIMPLE)).containsExactly(good(0x2002));
    }

    @ParameterizedTest
    @CsvSource({
        "0000, 01, 08",
        "0000, 08, 00",
        "0000, 40, 04",
        "0000, 80, 04",
        "0000, 12, 02",
        "0000, 30, 02",
        "0001, 01, 09",
        "0001, 02, 09",
        "0001, 04, 09",
        "0001, 10, 09"
    })
    void aQueryOrARefusedFunctionAbortsNothing(String unit, String function, String code) {
        write(0x1001, SIMPLE);

        assertThat(manage(0x1002, unit, function)).containsExactly(response(0x1002, code));

        assertThat(data(0x1001, 1, "aa")).containsExactly(good(0x1001));
        assertThat(test(0x1003, SIMPLE)).containsExactly(good(0x1003));
    }

    @Test
    void aQuerySeesOnlyTheSendersTasks() {
        write(0x1001, SIMPLE);

        assertThat(manage(0x2001, "0000", "01")).containsExactly(response(0x2001, "00"));
    }

    @Test
    void orderedWaitsForEveryHostsEarlierTasksAndHoldsLaterOnes() throws IOException {
        write(0x1001, SIMPLE);
        write(0x2001, SIMPLE);
        assertThat(write(0x1002, ORDERED)).isEmpty();
        assertThat(test(0x2002, SIMPLE)).isEmpty();

        assertThat(data(0x1001, 1, "aa")).containsExactly(good(0x1001));
        assertThat(data(0x2001, 2, "bb")).containsExactly(good(0x2001), ready(0x1002));
        assertThat(data(0x1002, 3, "cc")).containsExactly(good(0x1002), good(0x2002));
        assertThat(Files.readAllBytes(file)).containsOnly(0xcc);
    }

    @Test
    void orderedStartsHoweverTheTaskBeforeItEnds() {
        List<Runnable> endings = List.of(
                () -> receive("81 020100 00 01%02x00 00 090000 01 00 0000 %04x ffff 00000000", 0x1001),
                () -> manage(0x1002, "0000", "02"),
                () -> target.onLoggedOut(0x010100),
                () -> time.advanceSeconds(20));
        for (Runnable ending : endings) {
            write(0x1001, SIMPLE);
            assertThat(test(0x2001, ORDERED)).isEmpty();

            assertThat(after(ending)).endsWith(good(0x2001));
        }
    }

    @Test
    void headOfQueuePassesOrderedAndHoldsTheTasksThatHaveNotStarted() {
        write(0x1001, SIMPLE);
        test(0x1002, ORDERED);

        assertThat(write(0x2001, HEAD_OF_QUEUE)).containsExactly(ready(0x2001));
        assertThat(data(0x1001, 1, "aa")).containsExactly(good(0x1001));
        assertThat(data(0x2001, 2, "bb")).containsExactly(good(0x2001), good(0x1002));
    }

    @Test
    void headOfQueueGoesFirstWhenTheLinkHasRoomAgain() {
        room = false;
        test(0x1001, SIMPLE);
        test(0x1002, HEAD_OF_QUEUE);
        room = true;

        assertThat(waiters).hasSize(1);
        assertThat(after(waiters.getFirst())).containsExactly(good(0x1002), good(0x1001));
    }

    @Test
    void aResetGetsThroughAFullTaskSetAndABusyLink() {
        room = false;
        for (int i = 0; i < 256; i++) test(0x1000 + i, SIMPLE);
        assertThat(test(0x2001, SIMPLE)).containsExactly(reply(0x2001, "07", "00*11 28 00*12"));

        assertThat(manage(0x2002, "0000", "10")).containsExactly(response(0x2002, "00"));
        room = true;
        assertThat(after(waiters.getFirst())).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"03", "04", "07"})
    void acaOrAReservedAttributeIsRefused(String attribute) {
        assertThat(test(0x1001, attribute)).containsExactly(check(0x1001, "05 4900"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"05", "78"})
    void anUntaggedCommandOrOneWithAPriorityIsSimple(String attribute) {
        write(0x1001, SIMPLE);

        assertThat(test(0x1002, attribute)).containsExactly(good(0x1002));
    }
}
