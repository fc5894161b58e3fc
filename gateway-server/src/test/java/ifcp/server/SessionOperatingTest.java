package ifcp.server;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.core.Traffic;
import ifcp.core.Wwn;
import ifcp.fabric.Echo;
import ifcp.server.ScriptedPeer.Connection;
import ifcp.session.EndReason;
import ifcp.session.SessionLedger;
import ifcp.session.SessionRecord;
import ifcp.wan.TransitTimes;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** What an operator sees of a session with a scripted peer, and does to it. */
class SessionOperatingTest extends PeerFixture {
    private static final Wwn DEVICE = Wwn.parse(Frames.name("05"));
    private static final Wwn FAR = Wwn.parse(Frames.name("09"));

    private SessionLedger ledger() {
        return site.gateway.sessions();
    }

    private CompletableFuture<Echo.Outcome> ping() {
        CompletableFuture<Echo.Outcome> outcome = site.gateway.echo(DEVICE, FAR);
        time.settle();
        return outcome;
    }

    @Test
    void framesBytesDiscardsAndTransitAreCounted() {
        Connection connection = loggedIn();
        device.send(Frames.data(ALIAS, LOCAL, "00*100"));
        for (long seconds : new long[] {7, 2}) {
            connection.sendBytes(ScriptedPeer.encapsulate(
                    "00", "00", fabric.now() - (seconds << 32), 0x2E, Frames.data(LOCAL, REMOTE, "00*8"), 0x42));
        }
        time.advanceSeconds(3);

        // Each frame has 64 bytes beside its payload. CBIND has 28 and its response 36, and PLOGI and its accept 116.
        assertThat(Descriptions.session(ledger().live().getFirst()).toString().replace('"', '\''))
                .isEqualTo(
                        "{'id':1,'state':'open','loggedIn':true,'localPort':'20:00:00:00:00:00:00:05','localId':'010100',"
                                + "'remotePort':'20:00:00:00:00:00:00:09','remoteId':'0a0b0c','alias':'020100','peer':'127.0.0.2:3420',"
                                + "'openedHere':true,'accelerated':false,'compressed':false,'ageSeconds':3.0,'framesSent':3,'bytesSent':436,'framesReceived':4,'bytesReceived':424,"
                                + "'discards':{'stale':1},'transit':{'lastSeconds':2.0,'longestSeconds':7.0},"
                                + "'liveness':{'sendIntervalSeconds':0,'receiveIntervalSeconds':10,'sent':0,'received':0,'lastSecondsAgo':null},'end':null}");
        assertThat(ledger().traffic()).isEqualTo(new Traffic.Totals(3, 436, 4, 424));
        assertThat(ledger().transit())
                .isEqualTo(new TransitTimes.Totals(List.of(1L, 0L, 0L, 0L, 0L, 0L, 0L, 0L, 0L, 1L, 1L), 9.0));
        assertDiscards(DiscardReason.STALE, 1);
    }

    @Test
    void anOperatorEndsItByUnbindAndItsRecordStays() {
        Connection connection = loggedIn();

        assertThat(fabric.await(ledger().end(1))).isTrue();
        assertThat(device.take()).containsExactly(LOGOUT);
        assertThat(ledger().live()).map(SessionRecord::state).containsExactly(SessionRecord.State.CLOSING);
        assertThat(fabric.await(ledger().end(1))).isFalse();
        connection.control(ScriptedPeer.controlReply(expectUnbind(connection) + "00000000"));

        assertThat(ledger().live()).isEmpty();
        assertThat(ledger().find(1).flatMap(SessionRecord::ending))
                .contains(EndReason.OPERATOR.because("an operator ended it"));
        assertThat(ledger().endings()).isEqualTo(Map.of(EndReason.OPERATOR, 1L));
        assertThat(ledger().traffic().framesSent()).isEqualTo(3);
    }

    @Test
    void endingOneThatIsStillOpeningRejectsItsLogin() {
        sendLogin(ALIAS);

        assertThat(fabric.await(ledger().end(1))).isTrue();
        assertThat(device.take()).containsExactly(Frames.reply(LOCAL, ALIAS, 0x10, Frames.rejection("0900")));
        assertThat(ledger().opened()).isZero();
    }

    @Test
    void onlyTheLatestEndingsAreKept() {
        site.synchronizedTime = false;
        for (int i = 0; i < 1030; i++) sendLogin(ALIAS);

        assertThat(ledger().ended()).hasSize(1024);
        assertThat(ledger().ended().getFirst().id()).isEqualTo(1030);
        assertThat(ledger().endings()).isEqualTo(Map.of(EndReason.NO_TIME, 1030L));
    }

    @Test
    void aSessionKeepsTheLivenessIntervalThatItsCbindAskedFor() {
        sendLogin(ALIAS);
        site.gateway.reconfigure(
                VirtualFabric.config(1, "sessions: {livenessInterval: 1s}"), List.of(VirtualFabric.ISNS));
        answerBind(peer.accepted.remove(), "00000001", 0);
        time.advanceSeconds(15);

        assertThat(ledger().live())
                .singleElement()
                .satisfies(session ->
                        assertThat(session.liveness().receiveInterval()).isEqualTo(10));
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

    @Test
    void aLocalDeviceIsPingedByTheFabricController() {
        CompletableFuture<Optional<Echo.Outcome>> outcome =
                site.gateway.fabric().echo(DEVICE);
        time.advanceMillis(4);
        assertThat(device.take())
                .containsExactly(Frames.request(LOCAL, "fffffd", 0xFFFF, "10000000 69464350 00000001"));
        device.send(Frames.reply("fffffd", LOCAL, 0xFFFF, "02000000 69464350 00000001"));

        assertThat(outcome).isCompletedWithValue(Optional.of(new Echo.Outcome.Answered(Duration.ofMillis(4), true)));
    }

    @Test
    void aForgottenDescriptorIsUnreachableUntilItIsRefreshed() {
        device.subscribe();
        fabric.await(site.gateway.fabric().forget(FAR));
        time.advanceMillis(50);
        assertThat(device.take()).singleElement().asString().endsWith("6104000800" + ALIAS);
        sendLogin(ALIAS);
        assertThat(device.take()).containsExactly(Frames.reply(LOCAL, ALIAS, 0x10, Frames.rejection("091f")));

        assertThat(fabric.await(site.gateway.fabric().refresh(FAR))).isTrue();
        assertThat(device.addressOf("09")).isEqualTo(ALIAS);
        fabric.stopIsns();
        assertThat(fabric.await(site.gateway.fabric().refresh(FAR))).isFalse();
    }
}
