package ifcp.session;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Wwn;
import ifcp.fabric.Echo;
import ifcp.testing.fabric.Frames;
import ifcp.testing.session.ScriptedPeer;
import ifcp.testing.session.ScriptedPeer.Connection;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** What an operator sees of a session with a scripted peer, and does to it. */
class SessionOperatingTest extends SessionFixture {
    private static final Wwn DEVICE = Wwn.parse(Frames.name("05"));
    private static final Wwn FAR = Wwn.parse(Frames.name("09"));

    private CompletableFuture<Echo.Outcome> ping() {
        CompletableFuture<Echo.Outcome> outcome = site.manager.echo(DEVICE, FAR);
        time.settle();
        return outcome;
    }

    @Test
    void anOperatorEndsItByUnbindAndItsRecordStays() {
        Connection connection = loggedIn();

        assertThat(fabric.await(site.sessions.end(1))).isTrue();
        assertThat(device.take()).containsExactly(LOGOUT);
        assertThat(site.sessions.live()).map(SessionRecord::state).containsExactly(SessionRecord.State.CLOSING);
        assertThat(fabric.await(site.sessions.end(1))).isFalse();
        connection.control(ScriptedPeer.controlReply(expectUnbind(connection) + "00000000"));

        assertThat(site.sessions.live()).isEmpty();
        assertThat(site.sessions.find(1).flatMap(SessionRecord::ending))
                .contains(EndReason.OPERATOR.because("an operator ended it"));
        assertThat(site.sessions.endings()).isEqualTo(Map.of(EndReason.OPERATOR, 1L));
        assertThat(site.sessions.traffic().framesSent()).isEqualTo(3);
    }

    @Test
    void endingOneThatIsStillOpeningRejectsItsLogin() {
        sendLogin(ALIAS);

        assertThat(fabric.await(site.sessions.end(1))).isTrue();
        assertThat(device.take()).containsExactly(Frames.reply(LOCAL, ALIAS, 0x10, Frames.rejection("0900")));
        assertThat(site.sessions.opened()).isZero();
    }

    @Test
    void onlyTheLatestEndingsAreKept() {
        site.synchronizedTime = false;
        for (int i = 0; i < 1030; i++) sendLogin(ALIAS);

        assertThat(site.sessions.ended()).hasSize(1024);
        assertThat(site.sessions.ended().getFirst().id()).isEqualTo(1030);
        assertThat(site.sessions.endings()).isEqualTo(Map.of(EndReason.NO_TIME, 1030L));
    }

    @Test
    void aPingOpensASessionAndTheDeviceNeverHearsOfIt() {
        CompletableFuture<Echo.Outcome> outcome = ping();
        Connection connection = peer.accepted.remove();
        answerBind(connection, "00000001", 0);
        assertThat(connection.take())
                .containsExactly("00 00 " + Frames.request(REMOTE, LOCAL, 0xFFFF, "10000000 69464350 00000001"));
        time.advanceMillis(30);
        connection.send(Frames.reply(LOCAL, REMOTE, 0xFFFF, "02000000 69464350 00000001"));

        assertThat(outcome).isCompletedWithValue(new Echo.Outcome.Answered(Duration.ofMillis(30), true));
        assertThat(device.take()).isEmpty();
    }

    @Test
    void aLateAnswerIsNotTakenForTheNextAndADevicesOwnReplyPasses() {
        Connection connection = loggedIn();
        assertThat(fabric.await(ping())).isEqualTo(new Echo.Outcome.Failed("no answer within 2 s"));
        CompletableFuture<Echo.Outcome> second = ping();
        assertThat(ping()).isCompletedWithValue(new Echo.Outcome.Failed("another ping is under way"));

        connection.send(Frames.reply(LOCAL, REMOTE, 0xFFFF, "02000000 69464350 00000001"));
        connection.send(Frames.reply(LOCAL, REMOTE, 0xFFFF, "02000000 11111111 00000002"));
        assertThat(second).isNotDone();
        connection.send(Frames.reply(LOCAL, REMOTE, 0xFFFF, Frames.rejection("0b00")));

        connection.send(Frames.reply(LOCAL, REMOTE, 0xFFFF, Frames.rejection("0b00")));
        assertThat(second).isCompletedWithValue(new Echo.Outcome.Answered(Duration.ZERO, false));
        assertThat(device.take()).containsExactly(Frames.reply(LOCAL, ALIAS, 0xFFFF, "02000000 11111111 00000002"));
    }

    @Test
    void aPingSaysWhyThereIsNoSession() {
        fabric.network.silence(peer.portal);

        assertThat(fabric.await(ping()))
                .isEqualTo(new Echo.Outcome.Failed("no session: cannot connect: connection timed out"));
    }
}
