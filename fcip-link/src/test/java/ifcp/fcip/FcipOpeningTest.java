package ifcp.fcip;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.core.Wwn;
import ifcp.core.io.PeerIdentity;
import ifcp.core.io.Refusal;
import ifcp.testing.RawPeer;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fcip.FcipFixture;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FcipOpeningTest extends FcipFixture {
    private static final String DATA = Frames.data("010203", "040506", "c0ffee00");

    @Test
    void ourSpecialFrameGoesFirstAndItsEchoOpensTheLink() throws IOException {
        listen();
        start(new Link()
                .connecting()
                .with(new LinkSettings.Connection(Set.of(Usage.CLASS_F, Usage.CLASS_3), OptionalInt.of(46))));
        RawPeer peer = accepted.remove();
        ethernet.receive(fcoe(0x2E, DATA, 0x42), 0);
        time.settle();
        String sent = peer.take();

        assertThat(sent)
                .matches(hex("0101fefe 0101fefe 0100feff 0013ffec %016x 00000000 0000ffff".formatted(fabric.now()))
                        + OURS + ".{32}a0000000" + THEIRS + "000000000000ffff");
        assertThat(report().discards()).isEqualTo(Map.of(DiscardReason.LINK_DOWN, 1L));
        send(peer, sent.substring(0, 32) + " 00*8 " + sent.substring(48) + encapsulate(fabric.now(), 0x2E, DATA, 0x42));
        assertThat(ethernet.take()).containsExactly(fcoe(0x2E, DATA, 0x42));
        assertThat(report().connections())
                .singleElement()
                .matches(connection -> connection.dscp().getAsInt() == 46);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            0100feff | 48 | 00               | the Special Frame came back altered
            0100feff | 60 | 0000000000000000 | the Special Frame came back altered
            0100feff | 68 | 01               | the Special Frame came back altered
            0100feff | 72 | 01               | its Special Frame is malformed
            81007eff | 56 | 80               | the peer does not accept the connection's usage
            81007eff | 67 | 09               | the peer says that it is 10:00:52:54:00:fe:00:09, not 10:00:52:54:00:fe:00:02
            0000ffff | 0  | 01               | the peer sends frames without a Special Frame
            """)
    void anEchoThatDiffersClosesTheConnection(String flags, int offset, String change, String problem)
            throws IOException {
        listen();
        start(new Link().connecting());
        RawPeer peer = accepted.remove();
        String sent = peer.take();
        String other = sent.startsWith(change, 2 * offset) && offset == 48 ? "ff" : change;

        send(
                peer,
                new StringBuilder(sent)
                        .replace(16, 24, flags)
                        .replace(2 * offset, 2 * offset + other.length(), other)
                        .toString());

        assertThat(peer.closeCause()).isNotNull();
        assertThat(report().problem().orElseThrow()).startsWith(problem);
    }

    @Test
    void eitherEndWaitsNinetySecondsForTheSpecialFrame() throws IOException {
        listen();
        start(new Link().connecting());
        List<RawPeer> silent = List.of(accepted.remove(), connect("127.0.0.2", "0101fefe"));

        time.advanceMillis(89_999);
        assertThat(silent).allMatch(peer -> peer.closeCause() == null);
        time.advanceMillis(1);
        assertThat(silent).allMatch(peer -> peer.closeCause() != null);
        assertThat(report().problem()).contains("no Special Frame came within 90 s");
    }

    @Test
    void attemptsBackOffAndEachHasANewNonce() throws IOException {
        listen();
        start(new Link().connecting());
        List<Long> times = new ArrayList<>();
        Set<String> nonces = new HashSet<>();

        for (; times.size() < 8; time.advanceMillis(500)) {
            if (accepted.isEmpty()) continue;
            times.add(time.elapsed().toMillis());
            nonces.add(accepted.element().take().substring(96, 112));
            accepted.remove().wire().close();
        }

        assertThat(times).containsExactly(0L, 500L, 1500L, 3500L, 7500L, 15_500L, 31_500L, 47_500L);
        assertThat(nonces).hasSize(8);
    }

    @ParameterizedTest
    @ValueSource(strings = {"0000000000000000", "1000525400fe0009"})
    void aMissingOrWrongNameIsCorrectedAndTheConnectionClosed(String destination) {
        start(new Link());

        RawPeer peer = connect("127.0.0.2", specialFrame("0100feff", THEIRS, 1, 2, "20000007", destination));

        assertThat(peer.take()).isEqualTo(specialFrame("81007eff", THEIRS, 1, 2, "20000007", OURS));
        assertThat(peer.closeCause()).isEqualTo("closed by the peer");
        assertThat(report().isUp()).isFalse();
    }

    @Test
    void whoeverIsNotThePeerOrRepeatsANonceGetsNoAnswer() {
        start(new Link().from("127.0.0.2/31"));
        RawPeer first = join(greeting(1, 7));
        fabric.network.prove("127.0.0.3", new PeerIdentity.Certified(Optional.of(new Wwn(3)), false, Set.of()));

        assertThat(List.of(
                        connect("127.0.0.2", greeting(1, 7)),
                        connect("127.0.0.2", specialFrame("0100feff", "1000525400fe0003", 1, 8, "00000000", OURS)),
                        connect("127.0.0.2", specialFrame("81007eff", THEIRS, 1, 9, "00000000", OURS)),
                        connect("127.0.0.2", "0201fdfe 00*72"),
                        connect("127.0.0.3", greeting(2, 10)),
                        connect("127.0.0.4", greeting(2, 11))))
                .allMatch(peer -> peer.take().isEmpty() && peer.closeCause() != null);
        assertThat(first.closeCause()).isNull();
        assertThat(Stream.of(Refusal.FCIP_OPENING, Refusal.WRONG_OWNER, Refusal.WRONG_SOURCE))
                .map(site.refusals::count)
                .containsExactly(4L, 1L, 1L);
    }

    @Test
    void theSameEntityAddsConnectionsFromItsAddressAndAnotherReplacesTheLink() {
        start(new Link());
        List<RawPeer> joined = LongStream.range(0, 8)
                .mapToObj(nonce -> join(greeting(1, nonce)))
                .toList();
        assertThat(connect("127.0.0.2", greeting(1, 8)).closeCause()).isNotNull();
        assertThat(report().connections()).hasSize(8);

        join(greeting(2, 9));

        assertThat(joined).allMatch(peer -> peer.closeCause() != null);
        assertThat(connect("127.0.0.5", greeting(2, 10)).closeCause()).isNotNull();
        assertThat(report().connections()).hasSize(1);
    }

    @Test
    void ourEntityIdentifierIsConstantAndTheConnectionsOfOneAttemptShareHalfTheirNonce() throws IOException {
        listen();
        LinkSettings.Connection any = new LinkSettings.Connection(Set.of(), OptionalInt.empty());
        start(new Link().connecting().with(any, any));
        List<String> sent = new ArrayList<>();

        for (int attempt = 0; attempt < 2; attempt++) {
            accepted.forEach(peer -> sent.add(peer.take()));
            accepted.forEach(peer -> peer.wire().close());
            accepted.clear();
            time.advanceMillis(500);
        }

        assertThat(sent).hasSize(4).map(frame -> frame.substring(80, 96)).containsOnly("6946435000000001");
        assertThat(sent).map(frame -> frame.substring(96, 112)).doesNotHaveDuplicates();
        List<String> halves =
                sent.stream().map(frame -> frame.substring(96, 104)).toList();
        assertThat(halves).containsExactly(halves.get(0), halves.get(0), halves.get(2), halves.get(2));
        assertThat(halves.get(0)).isNotEqualTo(halves.get(2));
    }

    @Test
    void aNewAttemptOfThisProgramReplacesTheLinkAlthoughItsEntityIsTheSame() {
        start(new Link());
        long entity = 0x6946435000000001L;
        List<RawPeer> old = List.of(join(greeting(entity, 0x7_00000001L)), join(greeting(entity, 0x7_00000002L)));
        assertThat(report().connections()).hasSize(2);

        join(greeting(entity, 0x8_00000003L));

        assertThat(old).allMatch(peer -> peer.closeCause() != null);
        assertThat(report().connections()).hasSize(1);
    }

    @Test
    void anotherMakesConnectionsJoinWhateverTheirNonces() {
        start(new Link());

        join(greeting(1, 0x7_00000001L));
        join(greeting(1, 0x8_00000002L));

        assertThat(report().connections()).hasSize(2);
    }

    @Test
    void aSecondSpecialFrameOrALostConnectionEndsTheWholeLink() {
        start(new Link());
        List<RawPeer> both = List.of(join(greeting(1, 1)), join(greeting(1, 2)));

        send(both.getFirst(), greeting(1, 3));

        assertThat(both).allMatch(peer -> peer.closeCause() != null);
        assertThat(report().problem()).contains("a second Special Frame came");
    }

    @Test
    void anOlderSwitchNeedsNoSpecialFrameInEitherDirection() throws IOException {
        listen();
        start(new Link().connecting().withoutSpecialFrame());
        ethernet.receive(fcoe(0x2E, DATA, 0x42), 0);
        time.settle();
        assertThat(accepted.remove().take()).isEqualTo(encapsulate(fabric.now(), 0x2E, DATA, 0x42));

        RawPeer peer = connect("127.0.0.2", encapsulate(fabric.now(), 0x2E, DATA, 0x42));

        assertThat(peer.take()).isEmpty();
        assertThat(ethernet.take()).containsExactly(fcoe(0x2E, DATA, 0x42));
    }

    @Test
    void everyAddressOfThePeersNameIsTried() throws IOException {
        listen();
        fabric.network.name("peer", "127.0.0.8", "127.0.0.2");
        start(new Link().connectingTo("peer"));

        RawPeer peer = accepted.remove();
        send(peer, peer.take());

        assertThat(report().isUp()).isTrue();
    }
}
