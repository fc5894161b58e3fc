package ifcp.session;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Wwn;
import ifcp.testing.fabric.Frames;
import ifcp.testing.session.ScriptedPeer;
import ifcp.wan.WanPolicy;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class LoginRecoveryTest extends SessionFixture {
    @Override
    protected SessionSite startSite() {
        return new SessionSite(fabric, 1, Duration.ZERO, WanPolicy.PLAIN);
    }

    private void failToLogIn() {
        device.subscribe();
        fabric.network.silence(peer.portal);
        sendLogin(ALIAS);
        time.advanceSeconds(61);
        assertThat(device.take()).containsExactly(Frames.reply(LOCAL, ALIAS, 0x10, Frames.rejection("0929")));
        fabric.network.restore(peer.portal);
    }

    @Test
    void aDeviceThatHasGivenUpGetsALogoAndAnRscnOnceThePathIsBack() {
        failToLogIn();
        time.advanceSeconds(9);
        answerBind(peer.accepted.remove(), "00000001", 0);

        time.advanceSeconds(2);

        assertThat(device.take()).containsExactly(LOGOUT, Frames.request(LOCAL, "fffffd", 1, "61040008 00" + ALIAS));
        time.advanceSeconds(15);
        assertThat(device.take()).isEmpty();
    }

    @Test
    void aLoginThatTheRemotePortRejectedIsNotFollowedUp() {
        sendLogin(ALIAS);
        ScriptedPeer.Connection connection = peer.accepted.remove();
        answerBind(connection, "00000001", 0);
        connection.send(Frames.reply(LOCAL, REMOTE, 0x10, Frames.rejection("0900")));
        device.take();

        time.advanceSeconds(600);

        assertThat(peer.accepted).isEmpty();
        assertThat(device.take()).isEmpty();
    }

    @Test
    void aLostPlogiIsFollowedUpThoughThePortHasRejectedOneThatCrossedIt() {
        sendLogin(ALIAS);
        ScriptedPeer.Connection connection = peer.accepted.remove();
        answerBind(connection, "00000001", 0);
        connection.send("00", ScriptedPeer.SPECIAL, Frames.request(LOCAL, REMOTE, 0x11, Frames.login("03", "09")));
        device.send(Frames.reply(ALIAS, LOCAL, 0x11, Frames.rejection("0e00")));
        device.take();

        time.advanceSeconds(26);

        assertThat(device.take()).contains(LOGOUT);
    }

    @Test
    void otherFramesDoNotCrowdOutAPlogiWhileThePathIsTried() {
        device.subscribe();
        fabric.network.silence(peer.portal);
        site.manager.echo(Wwn.parse(Frames.name("05")), Wwn.parse(Frames.name("09")));
        for (int i = 0; i < 20; i++) device.send(Frames.data(ALIAS, LOCAL, "ab*4"));

        sendLogin(ALIAS);
        time.advanceSeconds(5);

        assertThat(device.take()).containsExactly(Frames.reply(LOCAL, ALIAS, 0x10, Frames.rejection("0929")));
    }

    @Test
    void norIsOneToAPortThatHasLeft() {
        failToLogIn();
        peer.removePort("09");

        time.advanceSeconds(600);

        assertThat(peer.accepted).isEmpty();
    }

    @Test
    void aPortThatGoesOnUsingItsLoginAfterALostSecondPlogiIsNotLoggedOut() {
        loggedIn();
        sendLogin(ALIAS);

        for (int second = 0; second < 60; second++) {
            device.send(Frames.data(ALIAS, LOCAL, "deadbeef"));
            time.advanceSeconds(1);
        }

        assertThat(device.take()).isEmpty();
    }
}
