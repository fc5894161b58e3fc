package ifcp.isns.server.cluster.link;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Wwn;
import ifcp.core.io.Network;
import ifcp.core.io.PeerIdentity;
import ifcp.core.io.Refusal;
import ifcp.core.io.Refusals;
import ifcp.core.io.Wire;
import ifcp.testing.RawPeer;
import ifcp.testing.VirtualNetwork;
import ifcp.testing.VirtualTime;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MemberCallTest {
    private static final InetSocketAddress MEMBER = VirtualNetwork.address("127.0.0.9", 3206);
    private static final PeerIdentity GATEWAY = new PeerIdentity.Certified(Optional.of(new Wwn(1)), false, Set.of());

    private final VirtualTime time = new VirtualTime();
    private final VirtualNetwork network = new VirtualNetwork();
    private final Refusals refusals = new Refusals();
    private final MemberDialer dialer = new MemberDialer(time.newLoop(), network, InetAddress.ofLiteral("127.0.0.1"));
    private final List<String> served = new ArrayList<>();

    @BeforeEach
    void listen() throws IOException {
        network.listen(time.newLoop(), MEMBER, new MemberListener(Runnable::run, refusals, (_, code, request) -> {
            served.add(hex(request));
            if (code == 9) throw CallFailure.Kind.NO_SUCH.because("no");
            return new MemberListener.Answer.Reply(bytes("cafe"));
        })::accept);
    }

    private CompletableFuture<byte[]> call() {
        CompletableFuture<byte[]> answer = dialer.call(MEMBER, 1, bytes("01"), Duration.ofSeconds(2));
        time.advanceSeconds(3);
        return answer;
    }

    private static void assertFails(CompletableFuture<byte[]> call, CallFailure.Kind kind, String words) {
        assertThat(call.exceptionNow())
                .hasMessageContaining(words)
                .isInstanceOfSatisfying(
                        CallFailure.class, failure -> assertThat(failure.kind()).isEqualTo(kind));
    }

    @Test
    void aCallMayArriveByteByByteAndIsAnsweredWithItsOutcome() {
        RawPeer caller = RawPeer.connect(time, network, "127.0.0.1", MEMBER);
        for (byte next : bytes("69534e43 01 07 00000003 010203")) {
            caller.send("%02x".formatted(next));
            time.settle();
        }
        assertThat(caller.take()).isEqualTo(hex("69534e43 01 00 00000002 cafe"));

        caller.send("69534e43 01 09 00000000");
        time.settle();
        assertThat(caller.take()).isEqualTo(hex("69534e43 01 03 00000002 6e6f"));
        assertThat(served).containsExactly("010203", "");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "0001 0002 0018 8c00 0077 0000",
                "69534e43 02 00 00000000",
                "69534e43 01 00 04000001",
                "69534e43 01 00 ffffffff",
                "69534e43 01 00 00000001 0102"
            })
    void whatIsNoCallEndsTheConnection(String sent) {
        RawPeer caller = RawPeer.connect(time, network, "127.0.0.1", MEMBER);
        caller.send(sent);
        time.settle();

        assertThat(caller.closeCause()).isNotNull();
        assertThat(served).isEmpty();
    }

    @Test
    void aConnectionServesCallAfterCallAndEndsWhenIdle() {
        assertThat(call().resultNow()).isEqualTo(bytes("cafe"));
        assertThat(call().resultNow()).isEqualTo(bytes("cafe"));
        assertThat(network.connectionsTo(MEMBER)).isOne();

        time.advanceSeconds(31);
        assertThat(network.connectionsTo(MEMBER)).isZero();
        assertThat(call().resultNow()).isEqualTo(bytes("cafe"));
    }

    @Test
    void onlyACallThatWasNeverSentCountsAsNotMade() {
        call();
        network.silence(MEMBER);

        assertFails(call(), CallFailure.Kind.UNDECIDED, "no answer in time");
        assertFails(call(), CallFailure.Kind.NOT_NOW, "");
    }

    @Test
    void aCallerNeedsACertificateForIsns() {
        network.prove("127.0.0.1", GATEWAY);

        assertFails(call(), CallFailure.Kind.REFUSED, "was not issued with --isns");
        assertThat(served).isEmpty();
        assertThat(refusals.count(Refusal.AUTHENTICATION)).isOne();
    }

    @Test
    void soDoesTheMemberThatIsCalled() {
        network.prove("127.0.0.9", GATEWAY);

        assertFails(call(), CallFailure.Kind.NOT_NOW, "was not issued with --isns");
        assertThat(served).isEmpty();
    }

    @Test
    void aMemberThatHangsUpIsTriedEverMoreSeldomAndFoundOnceItIsMended() throws IOException {
        InetSocketAddress other = VirtualNetwork.address("127.0.0.8", 3206);
        List<Wire> attempts = new ArrayList<>();
        Network.Acceptor underTls = network.listen(time.newLoop(), other, wire -> {
            attempts.add(wire);
            wire.close();
        });
        for (int second = 0; second < 60; second++) {
            CompletableFuture<byte[]> answer = dialer.call(other, 1, bytes("01"), Duration.ofSeconds(2));
            time.advanceSeconds(1);
            assertThat(answer.exceptionNow()).hasMessageContaining("may have another security mode");
        }
        assertThat(attempts).hasSizeBetween(8, 13);

        underTls.close();
        network.listen(
                time.newLoop(),
                other,
                new MemberListener(Runnable::run, refusals, (_, _, request) -> new MemberListener.Answer.Reply(request))
                        ::accept);
        time.advanceSeconds(10);
        CompletableFuture<byte[]> answer = dialer.call(other, 1, bytes("01"), Duration.ofSeconds(2));
        time.settle();
        assertThat(answer.resultNow()).isEqualTo(bytes("01"));
    }
}
