package ifcp.wan;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.testing.fabric.Frames;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class WriteAccelerationTest extends ProxyFixture {
    @Test
    void dataWaitsForTheTargetAndCarriesItsRxIdAndOnlyItsStatusEndsTheWrite() {
        writeEarly(5, "0001");
        assertThat(host.take()).isEmpty();

        disk.send(ready(5, "0abc", 0, 16));
        assertThat(disk.received).map(frame -> frame.sof() + " " + frame.eof()).containsExactly("46 65", "54 66");
        assertThat(disk.take())
                .containsExactly(
                        delivered(data(5, "0abc", 0, 0, false, "0001020304050607")),
                        delivered(data(5, "0abc", 1, 8, true, "08090a0b0c0d0e0f")));
        disk.send(status(5, "0abc", "00"));

        assertThat(host.take()).containsExactly(delivered(status(5, "0001", "00")));
        assertThat(heldBytes()).isZero();
        assertThat(far.discards.snapshot()).isEmpty();
    }

    @Test
    void theTargetMayAskBeforeTheDataAndForAnyPartsInAnyOrder() {
        host.send(write(5, 16));
        disk.take();
        disk.send(ready(5, "0abc", 4, 12));
        host.send(0x2E, data(5, "0001", 0, 0, false, "0001020304050607"), 0x41);
        assertThat(disk.take()).isEmpty();

        host.send(0x36, data(5, "0001", 1, 8, true, "08090a0b0c0d0e0f"), 0x42);
        assertThat(disk.take())
                .containsExactly(
                        delivered(data(5, "0abc", 0, 4, false, "0405060708090a0b")),
                        delivered(data(5, "0abc", 1, 12, true, "0c0d0e0f")));
        disk.send(ready(5, "0abc", 0, 3));
        assertThat(disk.take())
                .containsExactly(delivered(frame("01", "08", "090009", "03000000", 5, "0abc", 0, "00010200")));
        disk.send(ready(5, "0abc", 12, 8));
        assertThat(disk.take()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"02", "28"})
    void aRefusalReachesTheHostAfterItsDataWhichReachesNobody(String code) {
        host.send(write(5, 16));
        host.take();
        disk.take();

        disk.send(status(5, "0abc", code));
        assertThat(host.take()).isEmpty();
        sendData(5, "0001");

        assertThat(host.take()).containsExactly(delivered(status(5, "0001", code)));
        assertThat(disk.take()).isEmpty();
        assertThat(far.discards.snapshot()).isEqualTo(Map.of(DiscardReason.WRITE_ENDED, 2L));
    }

    @Test
    void anAbortAndItsRrqNameTheExchangeAsEachEndKnowsIt() {
        writeEarly(5, "0001");
        disk.send(ready(5, "0abc", 0, 8));
        disk.take();

        host.send(abort(5, "0001"));
        assertThat(disk.take()).containsExactly(delivered(abort(5, "0abc")));
        disk.send(frame("84", "00", "990000", "04000000", 5, "0abc", 0, "00000000 0005 0abc 0000ffff"));
        assertThat(host.take())
                .containsExactly(delivered(
                        frame("84", "00", "990000", "04000000", 5, "0001", 0, "00000000 0005 0001 0000ffff")));
        assertTheDiskGetsNoData(5);
        time.advanceSeconds(10);
        host.send(inquiry("12", "010100", 5, "0001"));

        assertThat(disk.take()).containsExactly(delivered(inquiry("12", "020100", 5, "0abc")));
    }

    @Test
    void anAbortBeforeTheTargetHasSpokenHasNoRxId() {
        writeEarly(5, "0001");

        host.send(abort(5, "0001"));

        assertThat(disk.take()).containsExactly(delivered(abort(5, "ffff")));
        assertTheDiskGetsNoData(5);
    }

    @Test
    void recAndItsAcceptAreMapped() {
        writeEarly(5, "0001");
        host.send(inquiry("13", "010100", 5, "0001"));
        assertThat(disk.take()).containsExactly(delivered(inquiry("13", "020100", 5, "ffff")));

        disk.send(Frames.reply("020100", "010100", 0x77, "02000000 0005 0abc 00020100 00010100 00000000 c0000000"));
        assertThat(host.take())
                .singleElement()
                .asString()
                .endsWith(hex("02000000 0005 0001 00010100 00020100 00000000 c0000000"));
        host.send(inquiry("13", "010100", 5, "0001"));
        assertThat(disk.take()).containsExactly(delivered(inquiry("13", "020100", 5, "0abc")));
    }

    @ParameterizedTest
    @CsvSource({"0317, 0", "0917, 0", "0929, 2", "0b00, 2"})
    void aWriteThatTheHostGivesUpOnARejectedRecIsNeverCarriedOutLater(String reason, int framesServed) {
        writeEarly(5, "0001");
        host.send(inquiry("13", "010100", 5, "0001"));
        disk.send(Frames.reply("020100", "010100", 0x77, Frames.rejection(reason)));
        disk.take();

        disk.send(ready(5, "0abc", 0, 16));

        assertThat(disk.take()).hasSize(framesServed);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aWriteIsDroppedOnceTheHostHearsThatTheTargetWaitsForData(boolean dataCame) {
        host.send(write(5, 16));
        if (dataCame) sendData(5, "0001");

        // At the first REC, missing data may still be on its way.
        for (int inquiries = dataCame ? 1 : 2; inquiries > 0; inquiries--) {
            host.send(inquiry("13", "010100", 5, "0001"));
            disk.send(Frames.reply("020100", "010100", 0x77, "02000000 0005 0abc 00020100 00010100 00000000 80000000"));
        }

        assertThat(host.take().getLast()).endsWith("80000000");
        if (!dataCame) sendData(5, "0001");
        assertTheDiskGetsNoData(5);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aStatusThatCrossesTheNextCommandWithItsOxIdDoesNotEndThatOne(boolean commandArrivesFirst) {
        writeEarly(5, "0001");
        disk.send(ready(5, "0abc", 0, 16));
        path.delay = Duration.ofMillis(50);
        if (!commandArrivesFirst) disk.send(status(5, "0abc", "00"));
        host.send(write(5, 16));
        sendData(5, "0002");
        time.advanceMillis(60);

        if (commandArrivesFirst) disk.send(status(5, "0abc", "00"));
        time.advanceMillis(60);

        assertThat(host.take()).containsExactly(delivered(ready(5, "0002", 0, 16)));
    }

    @ParameterizedTest
    @CsvSource({"28, 2", "08, 0", "00, 0"})
    void onlyAProcessLoginOfFcpEndsWrites(String type, int framesServed) {
        writeEarly(5, "0001");
        host.send(Frames.request("020100", "010100", 0x77, "20100014 " + type + "002000 00*12"));
        disk.take();

        disk.send(ready(5, "0abc", 0, 16));

        assertThat(disk.take()).hasSize(framesServed);
    }

    @Test
    void afterSrrTheHostItselfSendsAgainWhatWasLost() {
        host.send(write(5, 16));
        disk.send(ready(5, "0abc", 0, 16));
        host.send(0x36, data(5, "0001", 1, 8, true, "08090a0b0c0d0e0f"), 0x42);
        host.take();
        assertThat(disk.take()).hasSize(1);

        host.send(frame("32", "08", "290000", "00000000", 0x78, "ffff", 0, "14000000 0005 0001 00000000 05000000"));
        assertThat(disk.take()).singleElement().asString().endsWith(hex("14000000 0005 0abc 00000000 05000000"));
        disk.send(ready(5, "0abc", 0, 16));
        assertThat(host.take()).containsExactly(delivered(ready(5, "0001", 0, 16)));
        sendData(5, "0001");

        assertThat(disk.take()).hasSize(2).allMatch(frame -> frame.startsWith("00050abc", 32));
    }

    @ParameterizedTest
    @CsvSource({"02, 0", "04, 0", "10, 0", "20, 0", "40, 2"})
    void taskManagementThatEndsTasksEndsTheirData(String function, int framesServed) {
        writeEarly(5, "0001");
        host.send(command(6, function, "00", "00", 0));
        disk.take();

        disk.send(ready(5, "0abc", 0, 16));

        assertThat(disk.take()).hasSize(framesServed);
    }

    @Test
    void aReusedOxIdGetsNothingOfTheLastWrite() {
        writeEarly(5, "0001");
        host.send(write(5, 16));
        sendData(5, "0001");
        host.take();
        assertTheDiskGetsNoData(5);

        host.send(command(5, "00", "02", "28", 16));
        disk.send(status(5, "0abd", "00"));
        assertThat(host.take()).containsExactly(delivered(status(5, "0abd", "00")));
    }

    @Test
    void dataWhoseCommandWasLostDoesNotCompleteAnEarlierWrite() {
        host.send(write(5, 16));
        path.losing = true;
        host.send(write(5, 16));
        path.losing = false;

        sendData(5, "0002");

        host.take();
        assertTheDiskGetsNoData(5);
    }

    @Test
    void theAbortOfAWriteWhoseCommandWasLostIsAnsweredUnderItsOwnTag() {
        writeEarly(5, "0001");
        path.losing = true;
        host.send(write(5, 16));
        path.losing = false;
        host.take();

        host.send(abort(5, "0002"));
        assertThat(disk.take()).containsExactly(delivered(abort(5, "ffff")));
        disk.send(frame("84", "00", "990000", "05000000", 5, "ffff", 0, "00000000 0005ffff 0000ffff"));

        assertThat(host.take())
                .containsExactly(
                        delivered(frame("84", "00", "990000", "05000000", 5, "0002", 0, "00000000 00050002 0000ffff")));
    }

    @Test
    void pastTheWindowAWriteGoesUnacceleratedAndTheWindowGrowsToItsBound() {
        List<Integer> answered = new ArrayList<>();

        for (int exchange = 0; exchange < 200; exchange++) {
            host.send(write(0x100 + exchange, 1 << 20));
            if (!host.take().isEmpty()) answered.add(exchange);
        }

        assertThat(answered).hasSize(64).startsWith(0, 1, 3, 5);
        assertThat(heldBytes()).isEqualTo(64 << 20);
        disk.send(ready(0x102, "0abc", 0, 16));
        assertThat(host.take()).containsExactly(delivered(ready(0x102, "0abc", 0, 16)));
        time.advanceSeconds(360);
        assertThat(heldBytes()).isZero();
    }

    @Test
    void whatIsNoPlainWriteIsLeftAlone() {
        List<String> commands = List.of(
                command(5, "00", "01", "55", 16),
                command(6, "00", "03", "2a", 16),
                write(7, (16 << 20) + 512),
                write(8, 0),
                write(9, 16).replace("08290000", "08280000"));

        commands.forEach(host::send);
        host.send(0x2D, write(10, 16), 0x41);

        assertThat(host.take()).isEmpty();
        assertThat(disk.take()).hasSize(6).allMatch(frame -> frame.startsWith("ffff", 36));
    }

    @ParameterizedTest
    @CsvSource({
        "0a 1f 000000 ff 00*10, false",
        "0a 00 000100 00*11, true",
        "0a 00 000001 00*11, true",
        "2a ff*6 0000 ff*7, false",
        "2e ff*6 0000 ff*7, false",
        "2e 00*6 0100 00*7, true",
        "aa ff*5 00000000 ff*6, false",
        "ae 00*5 00000001 00*6, true",
        "8a ff*9 00000000 ff*2, false",
        "8a ff*11 000000 ff, false",
        "8e 00*9 00000001 00*2, true"
    })
    void aWriteOfNoBlocksIsLeftAlone(String cdb, boolean accelerated) {

        host.send(frame("06", "08", "290000", "00000000", 5, "ffff", 0, "00*11 01 " + cdb + " 00000010"));

        assertThat(host.take()).hasSize(accelerated ? 1 : 0);
        disk.send(status(5, "0abc", "00"));
        assertThat(host.take()).hasSize(accelerated ? 0 : 1);
    }
}
