package ifcp.address;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.FcFrame;
import ifcp.core.Wwn;
import ifcp.testing.Hex;
import ifcp.testing.VirtualNetwork;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Optional;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HeaderTranslationTest {
    private static final String REST = " 08 080008 01 00 0002 0003 0004 00000800 deadbeef";
    private static final InetSocketAddress PORTAL = VirtualNetwork.address("127.0.0.2", 3420);

    @Property(tries = 50, seed = "1")
    void aPatchedCrcEqualsAComputedOneWhateverCameBefore(@ForAll long seed) {
        Random random = new Random(seed);
        HeaderTranslation session = new HeaderTranslation(
                AddressMode.TRANSLATION,
                0x010100,
                new RemoteDescriptor(
                        new Wwn(9),
                        Optional.empty(),
                        0,
                        new InetSocketAddress(InetAddress.getLoopbackAddress(), 1),
                        0x0a0b0c,
                        0x020100));
        for (int i = 0; i < 40; i++) {
            byte[] rest = new byte[16 + 1024 * random.nextInt(3)];
            random.nextBytes(rest);
            FcFrame frame =
                    Hex.frame("01 0%d0000 00 00000%d %s".formatted(random.nextInt(2), random.nextInt(2), hex(rest)));

            session.inbound(frame);

            assertThat(hex(frame.toBytes())).isEqualTo(Hex.withCrc("01 010100 00 020100 " + hex(rest)));
        }
    }

    @Test
    void translationRewritesBothDirectionsAndRenewsTheCrc() {
        HeaderTranslation session = new HeaderTranslation(
                AddressMode.TRANSLATION,
                0x010100,
                new RemoteDescriptor(new Wwn(1), Optional.empty(), 0, PORTAL, 0x0a0b0c, 0x020100));
        FcFrame outbound = Hex.frame("01 020100 07 010100" + REST);
        FcFrame inbound = Hex.frame("01 777777 07 888888" + REST);

        session.outbound(outbound);
        assertThat(session.inbound(inbound)).isTrue();

        assertThat(Hex.content(outbound)).isEqualTo(hex("01 0a0b0c 07 010100" + REST));
        assertThat(Hex.content(inbound)).isEqualTo(hex("01 010100 07 020100" + REST));
    }

    @ParameterizedTest
    @CsvSource({"010100, 0a0b0c, true", "010200, 0a0b0c, false", "010100, 0a0b0d, false"})
    void transparentModeTakesOnlyTheSessionsOwnAddresses(String destination, String source, boolean taken) {
        HeaderTranslation session = new HeaderTranslation(
                AddressMode.TRANSPARENT,
                0x010100,
                new RemoteDescriptor(new Wwn(1), Optional.empty(), 0, PORTAL, 0x0a0b0c, 0x0a0b0c));

        assertThat(session.inbound(Hex.frame("01" + destination + "00" + source + REST)))
                .isEqualTo(taken);
    }
}
