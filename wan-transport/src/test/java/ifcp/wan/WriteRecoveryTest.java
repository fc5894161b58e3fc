package ifcp.wan;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Els;
import ifcp.testing.fabric.Frames;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** REC and SRR after a frame of an accelerated write is lost. A lost frame is one that the test ignores or leaves out. */
class WriteRecoveryTest extends ProxyFixture {
    private static final String UNKNOWN = Frames.rejection("0317");

    private static String answer(String payload) {
        return Frames.reply("020100", "010100", 0x77, payload);
    }

    private static String progress(int arrived, String state) {
        return answer("02000000 0005 0abc 00020100 00010100 %08x %s".formatted(arrived, state));
    }

    private static String retransmission(String responder, int offset, String routing) {
        String payload = "14000000 0005 %s %08x %s000000".formatted(responder, offset, routing);
        return frame("32", "08", "290000", "00000000", 0x78, "ffff", 0, payload);
    }

    private void agreeOnRetry() {
        host.send(Frames.request("020100", "010100", 2, "20100014 08002000 00*8 00000322"));
        disk.send(Frames.reply("020100", "010100", 2, "02100014 08002100 00*8 00000312"));
        host.take();
        disk.take();
    }

    private void assertTheHostIsToldToWait(int offset, String responder) {
        host.send(inquiry("13", "010100", 5, responder));
        disk.send(progress(offset, "80000000"));
        assertThat(host.take().getLast()).endsWith("c0000000");
    }

    private void repeatALostCommand() {
        agreeOnRetry();
        writeEarly(5, "0001");
        host.send(inquiry("13", "010100", 5, "0001"));
        disk.send(answer(UNKNOWN));
        disk.take();
    }

    private void assertTheHostRecoversFrom(int offset, String responder) {
        host.send(inquiry("13", "010100", 5, responder));
        disk.send(progress(offset, "80000000"));
        assertThat(host.take().getLast()).endsWith(hex("0005 0001 00010100 00020100 %08x 80000000".formatted(offset)));
        disk.take();

        host.send(retransmission("0001", offset, "05"));
        assertThat(disk.take()).containsExactly(delivered(retransmission("0abc", offset, "05")));
        disk.send(ready(5, "0abc", offset, 8));
        assertThat(host.take()).containsExactly(delivered(ready(5, "0001", offset, 8)));
        assertThat(disk.take()).isEmpty();
        host.send(data(5, "0001", 0, offset, true, "a0a1a2a3a4a5a6a7"));
        assertThat(disk.take()).containsExactly(delivered(data(5, "0abc", 0, offset, true, "a0a1a2a3a4a5a6a7")));
        disk.send(status(5, "0abc", "00"));
        assertThat(host.take()).containsExactly(delivered(status(5, "0001", "00")));
    }

    @Test
    void dataLostBeforeTheTarget() {
        writeEarly(5, "0001");
        disk.send(ready(5, "0abc", 0, 16));

        assertTheHostRecoversFrom(8, "0001");
    }

    @Test
    void dataLostBeforeTheGateway() {
        host.send(write(5, 16));
        disk.send(ready(5, "0abc", 0, 16));
        host.send(0x2E, data(5, "0001", 0, 0, false, "0001020304050607"), 0x41);

        assertTheHostIsToldToWait(8, "0001");
        assertTheHostRecoversFrom(8, "0001");
    }

    @Test
    void dataLostBetweenTheGateways() {
        host.send(write(5, 16));
        disk.send(ready(5, "0abc", 0, 16));
        path.losing = true;
        time.advanceMillis(1);
        sendData(5, "0001");
        path.losing = false;
        time.advanceMillis(1);
        assertThat(disk.take()).hasSize(1);

        assertTheHostIsToldToWait(0, "0001");
        assertTheHostRecoversFrom(0, "0001");
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 8})
    void theTargetsXferRdyLost(int offset) {
        writeEarly(5, "0001");
        if (offset > 0) disk.send(ready(5, "0abc", 0, offset));

        assertTheHostRecoversFrom(offset, "0001");
    }

    @Test
    void theGatewaysXferRdyLost() {
        host.send(write(5, 16));
        disk.send(ready(5, "0abc", 0, 16));

        assertTheHostIsToldToWait(0, "ffff");
        assertTheHostRecoversFrom(0, "ffff");
    }

    @Test
    void statusLost() {
        writeEarly(5, "0001");
        disk.send(ready(5, "0abc", 0, 16));
        host.send(inquiry("13", "010100", 5, "0001"));
        disk.send(progress(16, "a0000000"));
        assertThat(host.take()).singleElement().asString().endsWith("00000010a0000000");
        assertThat(heldBytes()).isZero();

        host.send(retransmission("0001", 0, "07"));
        disk.send(status(5, "0abc", "00"));

        assertThat(host.take()).containsExactly(delivered(status(5, "0001", "00")));
    }

    @Test
    void confirmationLostSoThatTheTargetAsks() {
        writeEarly(5, "0001");
        disk.send(ready(5, "0abc", 0, 16));
        disk.take();

        disk.send(inquiry("13", "020100", 5, "0abc"));
        assertThat(host.take()).containsExactly(delivered(inquiry("13", "010100", 5, "0001")));
        host.send(answer("02000000 0005 0001 00010100 00020100 00000010 20000000"));

        assertThat(disk.take())
                .containsExactly(delivered(answer("02000000 0005 0abc 00020100 00010100 00000010 20000000")));
    }

    @Test
    void anAnswerThatHeldDataHasOvertakenSaysThatTheTargetIsBusy() {
        writeEarly(5, "0001");
        host.send(inquiry("13", "010100", 5, "0001"));
        disk.send(ready(5, "0abc", 0, 8));

        disk.send(progress(0, "80000000"));

        assertThat(host.take()).singleElement().asString().endsWith("c0000000");
        disk.take();
        disk.send(ready(5, "0abc", 8, 8));
        assertThat(disk.take()).hasSize(1);
    }

    @Test
    void aRecThatCrossedTheFirstXferRdyIsAskedAgainByRxId() {
        writeEarly(5, "0001");
        host.send(inquiry("13", "010100", 5, "0001"));
        disk.send(ready(5, "0abc", 0, 16));
        disk.take();

        disk.send(answer(UNKNOWN));

        assertThat(host.take()).isEmpty();
        assertThat(disk.take()).containsExactly(delivered(inquiry("13", "020100", 5, "0abc")));
        disk.send(progress(0, "c0000000"));
        assertThat(host.take()).singleElement().asString().endsWith(hex("0005 0001 00010100 00020100 00*4 c0000000"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"01000000 00031700", "02000000 0005 0abb 00020100 00010100 00000010 a0000000"})
    void aCommandLostBeforeTheTargetIsRepeatedBetweenPortsThatRetry(String denial) {
        agreeOnRetry();
        writeEarly(5, "0001");
        time.advanceSeconds(6);
        host.send(inquiry("13", "010100", 5, "0001"));
        disk.take();

        disk.send(answer(denial));

        assertThat(host.take()).isEmpty();
        assertThat(disk.take()).containsExactly(delivered(write(5, 16)), delivered(inquiry("13", "020100", 5, "ffff")));
        disk.send(progress(0, "c0000000"));
        disk.send(ready(5, "0abc", 0, 16));
        assertThat(disk.take()).hasSize(2);
    }

    @Test
    void aTargetThatDeniesEveryRepeatedCommandGetsNoDataAndEndsNone() {
        agreeOnRetry();
        writeEarly(5, "0001");
        host.send(inquiry("13", "010100", 5, "0001"));
        disk.send(answer(UNKNOWN));
        disk.send(ready(5, "0abc", 0, 16));
        disk.send(answer(UNKNOWN));

        disk.send(answer(UNKNOWN));

        assertThat(disk.take()).map(frame -> frame.substring(0, 2)).containsExactly("22", "06", "22", "06", "22");
        assertThat(host.take()).containsExactly(delivered(answer(UNKNOWN)));
        assertTheDiskGetsNoData(5);
    }

    @Test
    void aCommandIsNotRepeatedBehindAResetThatHasNoAnswer() {
        agreeOnRetry();
        writeEarly(5, "0001");
        host.send(command(6, "10", "00", "00", 0));
        time.advanceSeconds(3);
        host.send(inquiry("13", "010100", 5, "0001"));
        disk.take();

        disk.send(answer(UNKNOWN));

        assertThat(disk.take()).isEmpty();
        assertThat(host.take()).containsExactly(delivered(answer(UNKNOWN)));
    }

    @Test
    void theStatusOfAnEarlierCommandDoesNotVouchForOneThatWasLost() {
        writeEarly(5, "0001");
        host.send(inquiry("13", "010100", 5, "0001"));
        disk.send(progress(16, "a0000000"));
        host.take();
        host.send(retransmission("0001", 0, "07"));

        disk.send(status(5, "0abc", "00"));

        assertThat(host.take()).isEmpty();
    }

    @Test
    void aCommandLostBeforeTheGatewayDoesNotInheritTheLastRxId() {
        writeEarly(5, "0001");
        disk.send(ready(5, "0abc", 0, 16));
        disk.send(status(5, "0abc", "00"));
        host.take();
        disk.take();

        host.send(inquiry("13", "010100", 5, "ffff"));
        host.send(abort(5, "ffff"));

        assertThat(disk.take())
                .containsExactly(delivered(inquiry("13", "020100", 5, "ffff")), delivered(abort(5, "ffff")));
        String accept = frame("84", "00", "990000", "05000000", 5, "ffff", 0, "00000000 0005ffff 0000ffff");
        disk.send(accept);
        assertThat(host.take()).containsExactly(delivered(accept));
    }

    @Test
    void theAckOfAClass2RecIsNotTakenForItsAnswer() {
        writeEarly(5, "0001");
        host.send(0x2D, inquiry("13", "010100", 5, "0001"), 0x41);
        disk.send(0x35, frame("c0", "00", "e90000", "00000000", 0x77, "ffff", 1, ""), 0x42);

        disk.send(0x2D, answer(UNKNOWN), 0x41);

        assertTheDiskGetsNoData(5);
    }

    @Test
    void recsForEveryOpenCommandCrossAndLeaveRoomForALogin() {
        writeEarly(5, "0001");
        byte[] inquiry =
                Els.payload(Els.REC, 12).putInt(0x010100).putInt(0x00050001).array();
        for (int exchange = 0x100; exchange < 0x8100; exchange++) {
            host.queue(Els.request(0x020100, 0x010100, exchange, inquiry));
            if (exchange % 1024 == 0) time.advance(Duration.ofMillis(1));
        }
        time.settle();
        assertThat(disk.received).hasSize(32_768);
        disk.received.clear();

        host.send(inquiry("13", "010100", 5, "0001"));
        assertThat(host.take()).containsExactly(delivered(answer(Frames.rejection("0929"))));
        disk.send(Frames.reply("020100", "010100", 0x80FF, "02000000 0005 0abc 00020100 00010100 00*4 c0000000"));
        assertThat(host.take()).singleElement().asString().endsWith(hex("0005 0001 00010100 00020100 00*4 c0000000"));
        List<String> logins = List.of(
                Frames.request("020100", "010100", 1, Frames.login("03", "05")),
                Frames.request("020100", "010100", 2, "05000000 00010100" + Frames.name("05")));
        logins.forEach(host::send);
        assertThat(disk.take()).hasSize(2);
    }

    @Test
    void recsInTheMiddleOfTheDataLeaveTheWriteAlone() {
        host.send(write(5, 16));
        disk.send(ready(5, "0abc", 0, 16));
        assertTheHostIsToldToWait(0, "0001");
        host.send(0x2E, data(5, "0001", 0, 0, false, "0001020304050607"), 0x41);
        assertTheHostIsToldToWait(8, "0001");
        disk.take();

        host.send(0x36, data(5, "0001", 1, 8, true, "08090a0b0c0d0e0f"), 0x42);

        assertThat(disk.take()).singleElement().asString().endsWith("08090a0b0c0d0e0f");
    }

    @Test
    void aGapInTheDataIsToldAtTheFirstRec() {
        host.send(write(5, 16));
        disk.send(ready(5, "0abc", 0, 16));
        host.send(0x36, data(5, "0001", 1, 4, false, "04050607"), 0x41);

        assertTheHostRecoversFrom(0, "0001");
    }

    @ParameterizedTest
    @ValueSource(strings = {"02", "08", "28", "00"})
    void noStatusIsFollowedByAnotherRepeatAndCheckConditionReachesTheHost(String code) {
        repeatALostCommand();

        disk.send(status(5, "0abc", code));

        assertThat(host.take()).isEqualTo(code.equals("02") ? List.of(delivered(status(5, "0001", code))) : List.of());
        disk.send(answer(UNKNOWN));
        assertThat(disk.take()).isEmpty();
        assertThat(host.take()).containsExactly(delivered(answer(UNKNOWN)));
        assertTheDiskGetsNoData(5);
    }

    @Test
    void aCheckConditionDoesNotFreeTheOxIdWhileAnotherTaskWaitsForData() {
        repeatALostCommand();
        disk.send(ready(5, "0abc", 0, 16));

        disk.send(status(5, "0abd", "02"));
        disk.send(answer(UNKNOWN));

        assertThat(disk.take()).isEmpty();
        assertThat(host.take()).containsExactly(delivered(answer(UNKNOWN)));
    }
}
