package ifcp.wan;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.fabric.Frames;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What task management and logins do to a held write, by their answers. */
class WriteEndingTest extends ProxyFixture {
    private static final String PRLI = "20100014 08002000 00*12";
    private static final String PRLI_ACCEPT = "02100014 08002100 00*12";

    @BeforeEach
    void holdAWrite() {
        writeEarly(5, "0001");
    }

    private static String request(String payload) {
        return Frames.request("020100", "010100", 6, payload);
    }

    private static String reply(String payload) {
        return Frames.reply("020100", "010100", 6, payload);
    }

    private static String response(String code) {
        return frame("07", "08", "990000", "00000000", 6, "0abd", 0, "00*10 01 00*9 00000008 000000" + code + " 00*4");
    }

    private List<String> dataAtTheDisk() {
        return disk.take().stream().filter(frame -> frame.startsWith("01")).toList();
    }

    private void askAndGetNothing() {
        disk.send(ready(5, "0abc", 0, 16));
        assertThat(dataAtTheDisk()).isEmpty();
    }

    private void assertKept(boolean kept) {
        assertThat(dataAtTheDisk()).hasSize(kept ? 2 : 0);
        assertThat(heldBytes()).isEqualTo(kept ? 16 : 0);
    }

    private void confirmByRec() {
        host.send(inquiry("13", "010100", 5, "0001"));
        disk.send(Frames.reply("020100", "010100", 0x77, "02000000 0005 0abc 00020100 00010100 00000000 80000000"));
        assertThat(host.take().getLast()).endsWith("c0000000");
    }

    @ParameterizedTest
    @CsvSource({"02, 00, false", "04, 08, false", "10, 00, false", "20, 04, true", "10, 05, true", "02, 09, true"})
    void taskManagementEndsItOnlyIfItSucceeds(String function, String code, boolean kept) {
        host.send(command(6, function, "00", "00", 0));
        askAndGetNothing();

        disk.send(response(code));

        assertKept(kept);
        assertThat(host.take()).containsExactly(delivered(response(code)));
    }

    @Test
    void aBusyStatusRefusesTaskManagement() {
        host.send(command(6, "10", "00", "00", 0));
        askAndGetNothing();

        disk.send(status(6, "0abd", "08"));

        assertKept(true);
    }

    @Test
    void itWaitsForEveryRequest() {
        host.send(command(6, "10", "00", "00", 0));
        host.send(command(7, "02", "00", "00", 0));
        disk.send(response("04"));
        askAndGetNothing();

        disk.send(status(7, "0abe", "08"));

        assertKept(true);
    }

    @Test
    void aResetSparesOtherUnitsAndLaterWrites() {
        host.send(frame("06", "08", "290000", "00000000", 6, "ffff", 0, "0003 00*8 10 00*21"));
        host.send(frame("06", "08", "290000", "00000000", 7, "ffff", 0, "0003 00*9 01 2a 00*7 01 00*7 00000010"));
        sendData(7, "0002");
        disk.send(response("00"));

        disk.send(ready(5, "0abc", 0, 16));
        disk.send(ready(7, "0abe", 0, 16));

        assertThat(dataAtTheDisk()).hasSize(4);
    }

    @Test
    void itGoesOnWhenTaskManagementHasNoAnswerAndStillEndsOnALateOne() {
        host.send(command(6, "10", "00", "00", 0));
        disk.send(ready(5, "0abc", 0, 8));
        time.advanceMillis(1999);
        assertThat(dataAtTheDisk()).isEmpty();
        time.advanceMillis(1);
        assertThat(dataAtTheDisk()).hasSize(1);

        time.advanceSeconds(60);
        disk.send(response("00"));

        disk.send(ready(5, "0abc", 8, 8));
        assertKept(false);
    }

    @Test
    void pastTheLimitTheOldestRequestCountsAsGranted() {
        for (int i = 0; i < 1024; i++) host.queue(command(0x100 + i, "10", "00", "00", 0));
        time.advanceSeconds(1);
        assertThat(disk.received).hasSize(1024);
        assertThat(heldBytes()).isEqualTo(16);

        host.send(command(6, "10", "00", "00", 0));

        assertThat(heldBytes()).isZero();
    }

    @Test
    void anEarlyStatusOutlivesARefusedReset() {
        host.send(write(7, 16));
        disk.send(status(7, "0abe", "28"));
        host.send(command(6, "10", "00", "00", 0));
        disk.send(response("04"));
        host.take();

        sendData(7, "0002");

        assertThat(host.take()).containsExactly(delivered(status(7, "0002", "28")));
    }

    @ParameterizedTest
    @CsvSource({
        "true, 20, 02100014 08002100 00*12, false",
        "true, 20, 02000000, false",
        "true, 20, 01000000 00050000, true",
        "true, 20, 02100014 08000200 00*12, true",
        "true, 21, 02100014 08000400 00*12, false",
        "true, 21, 01000000 000b0000, true",
        "false, 20, 02100014 08002100 00*12, false",
        "false, 20, 01000000 00050000, true"
    })
    void aProcessLoginOrLogoutEndsItOnlyIfItSucceeds(boolean ofHost, String code, String answer, boolean kept) {
        (ofHost ? host : disk).send(request(code + "100014 08002000 00*12"));
        askAndGetNothing();

        (ofHost ? disk : host).send(reply(answer));

        assertKept(kept);
    }

    @Test
    void aLogoutEndsItAtOnce() {
        host.send(request("05000000 00010100" + Frames.name("05")));

        askAndGetNothing();
        assertKept(false);
    }

    @Test
    void theTargetsLoginEndsAWriteThatCrossesIt() {
        path.delay = Duration.ofMillis(50);
        disk.send(request(PRLI));
        host.send(write(7, 16));
        sendData(7, "0002");
        time.advanceMillis(50);
        host.take();
        host.send(write(8, 16));
        assertThat(host.take()).as("XFER_RDY before the host has answered").isEmpty();
        host.send(reply(PRLI_ACCEPT));

        disk.send(ready(7, "0abe", 0, 16));
        time.advanceMillis(50);

        assertKept(false);
    }

    @Test
    void afterALoginWithoutAnAnswerItGoesOnOnlyWhenTheHostStillAsksForIt() {
        host.send(request(PRLI));
        disk.send(ready(5, "0abc", 0, 16));
        time.advanceSeconds(30);
        confirmByRec();
        assertThat(dataAtTheDisk()).isEmpty();

        confirmByRec();

        assertKept(true);
    }

    @ParameterizedTest
    @CsvSource({"28, true", "08, false"})
    void everyPageOfAProcessLoginCounts(String secondType, boolean kept) {
        host.send(request("20100024 28002000 00*12 " + secondType + "002000 00*12"));
        disk.send(reply("02100024 28002100 00*12 " + secondType + "002100 00*12"));

        disk.send(ready(5, "0abc", 0, 16));

        assertKept(kept);
    }

    /** Read as SCSI, the connection identifier makes the first a target reset and the second a write. */
    @ParameterizedTest
    @ValueSource(strings = {"9c41e7035bd20001", "9c4100012ad20001"})
    void anNvmeCommandIsNoScsiCommand(String connection) {
        String payload = "fd280018 00000002 " + connection + " 00000001 00001000 02000000 00000010 00*64";
        String command = frame("06", "08", "290000", "00000000", 6, "ffff", 0, payload);

        host.send(command);

        assertThat(host.take()).isEmpty();
        assertThat(disk.take()).containsExactly(delivered(command));
        disk.send(ready(5, "0abc", 0, 16));
        assertKept(true);
    }

    @ParameterizedTest
    @CsvSource({
        "false, 7, 0b00, true, true",
        "false, 6, 0b00, true, true",
        "true, 7, 0b00, true, true",
        "true, 7, 0500, false, true",
        "true, 7, 0500, true, false",
        "false, 7, 0500, false, false"
    })
    void aRefusedRepeatReleasesItUnlessALostAcceptCouldDoHarm(
            boolean ofHost, int firstExchange, String reason, boolean askedBefore, boolean goesOn) {
        (ofHost ? host : disk).send(Frames.request("020100", "010100", firstExchange, PRLI));
        if (askedBefore) askAndGetNothing();
        time.advanceSeconds(2);
        (ofHost ? host : disk).send(request(PRLI));

        (ofHost ? disk : host).send(reply(Frames.rejection(reason)));

        if (!askedBefore) disk.send(ready(5, "0abc", 0, 16));
        assertThat(dataAtTheDisk()).hasSize(goesOn ? 2 : 0);
    }

    @Test
    void aRefusalReleasesNoRequestOfAnotherKindOrPort() {
        host.send(Frames.request("020100", "010100", 7, "21100014 08000000 00*12"));
        disk.send(Frames.request("020100", "010100", 8, PRLI));
        host.send(request(PRLI));
        disk.send(reply(Frames.rejection("0b00")));
        askAndGetNothing();
        host.send(Frames.reply("020100", "010100", 8, Frames.rejection("0b00")));
        assertThat(dataAtTheDisk()).isEmpty();

        disk.send(Frames.reply("020100", "010100", 7, Frames.rejection("0b00")));

        assertKept(true);
    }

    @Test
    void aLateAcceptOfAReleasedAttemptStillEndsIt() {
        host.send(Frames.request("020100", "010100", 7, PRLI));
        host.send(request(PRLI));
        disk.send(reply(Frames.rejection("0500")));

        disk.send(Frames.reply("020100", "010100", 7, PRLI_ACCEPT));

        askAndGetNothing();
        assertKept(false);
    }

    @ParameterizedTest
    @CsvSource({"20100014 08000000 00*12, true", "20100024 08000000 00*12 08002000 00*12, false"})
    void aProcessLoginThatEstablishesNoImagePairSparesIt(String login, boolean kept) {
        host.send(request(login));
        disk.send(reply("02100014 08000100 00*12"));

        disk.send(ready(5, "0abc", 0, 16));

        assertKept(kept);
    }

    @ParameterizedTest
    @CsvSource({
        "100014 08002000 00*9 THIRD, true",
        "100024 08002000 00*9 THIRD 28002000 00*9 010100, true",
        "100014 08002000 00*9 010100, false",
        "100024 08002000 00*9 THIRD 08002000 00*9 010100, false",
        "100014 08003000 00*9 THIRD, false",
        "100014 08001000 00*12, false",
        "100014 08000000 00*9 THIRD, false"
    })
    void aThirdPartyLogoutSparesItOnlyIfItNamesOtherPorts(String pages, boolean kept) {
        near.device("06");
        host.send(request("24" + pages.replace("THIRD", "010200")));
        assertThat(disk.take()).anyMatch(frame -> frame.startsWith("24", 48));
        disk.send(reply("02100014 08000100 00*12"));

        disk.send(ready(5, "0abc", 0, 16));

        assertKept(kept);
    }
}
