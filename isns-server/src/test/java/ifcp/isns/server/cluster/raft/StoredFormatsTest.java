package ifcp.isns.server.cluster.raft;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ifcp.isns.codec.Tag;
import ifcp.isns.server.database.Change;
import ifcp.isns.server.database.IsnsObject;
import ifcp.isns.server.database.Key;
import ifcp.testing.Hex;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.apache.ratis.util.MD5FileUtil;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The bytes are worked out from docs/cluster.md. */
class StoredFormatsTest {
    private static final String PORT = "00000010 00000040 00000008 2000000000000001";
    private static final String PUT =
            "01" + PORT + "01 0000000c 00000001 00000004 67773100  00  0000000c 00000041 00000004 00010100";
    private static final String IDENTIFY = "03 0000000000000001 0000000000000002";
    private static final String TERM = "0000000000000005";

    private final Contents contents = new Contents();
    private final Pieces pieces = new Pieces(contents);

    @Test
    void anEntryPutsAndRemovesObjects() throws IOException {
        assertThat(pieces.apply(5, bytes("01 03" + TERM + IDENTIFY + PUT))).isTrue();

        IsnsObject port = contents.objects().getFirst();
        assertThat(contents.cluster()).contains(new UUID(1, 2));
        assertThat(port.number(Tag.PORT_ID)).isEqualTo(0x010100);
        assertThat(port.entity()).map(Key::toString).contains("gw1");
        assertThat(Contents.edits(List.of(
                        new Change(port.key(), Optional.empty(), Optional.of(port)),
                        new Change(port.key(), Optional.of(port), Optional.empty()))))
                .isEqualTo(bytes(PUT + "02" + PORT));

        pieces.apply(5, bytes("01 03" + TERM + "02" + PORT));
        assertThat(contents.objects()).isEmpty();
    }

    @Test
    void aBatchTakesEffectOnlyWithItsLastPiece() throws IOException {
        List<byte[]> cut = Pieces.cut(5, bytes(PUT.repeat(5000)));
        assertThat(cut)
                .map(piece -> hex(piece).substring(0, 20))
                .containsExactly("0101" + TERM, "0100" + TERM, "0102" + TERM);

        pieces.apply(5, cut.get(0));
        pieces.apply(5, cut.get(1));
        assertThat(contents.objects()).isEmpty();
        assertThat(List.of(pieces.isWithinBatch(5), pieces.isWithinBatch(6))).containsExactly(true, false);

        pieces.apply(5, cut.get(2));
        assertThat(contents.objects()).hasSize(1);
    }

    @Test
    void theRestOfAnAbandonedBatchIsIgnored() throws IOException {
        pieces.apply(5, bytes("01 01" + TERM + IDENTIFY));
        pieces.apply(5, bytes("01 03" + TERM));

        assertThat(pieces.apply(5, bytes("01 02" + TERM + PUT))).isFalse();
        assertThat(contents.cluster()).isEmpty();
        assertThat(contents.objects()).isEmpty();
    }

    @Test
    void editsThatWereWorkedOutInAnEarlierTermAreIgnored() throws IOException {
        assertThat(pieces.apply(7, bytes("01 03" + TERM + PUT))).isFalse();
        assertThat(contents.objects()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"02 03" + TERM, "01 03" + TERM + "04"})
    void whatALaterReleaseWroteIsNotSkipped(String entry) {
        assertThatThrownBy(() -> pieces.apply(5, bytes(entry))).hasMessageContaining("later version");
    }

    @Test
    void aSnapshotOpensWholeOrNotAtAll(@TempDir Path directory) throws IOException {
        String checksum =
                Hex.withCrc(IDENTIFY + PUT).substring(hex(IDENTIFY + PUT).length());
        byte[] format1 = bytes("69534e44 00000001" + IDENTIFY + PUT
                + "%08x".formatted(Integer.reverseBytes(Integer.parseUnsignedInt(checksum, 16))));
        Path file = Files.write(directory.resolve("snapshot"), format1);
        SnapshotFile.read(file, contents);
        assertThat(contents.objects()).hasSize(1);
        assertThat(SnapshotFile.write(contents, file)).isEqualTo(MD5FileUtil.computeMd5ForFile(file.toFile()));
        assertThat(file).hasBinaryContent(format1);

        for (int at = 0; at < format1.length; at++) {
            byte[] damaged = format1.clone();
            damaged[at] ^= 0x10;
            for (byte[] wrong : List.of(damaged, Arrays.copyOf(format1, at))) {
                Files.write(file, wrong);
                assertThatThrownBy(() -> SnapshotFile.read(file, contents))
                        .hasMessageMatching("cannot read .*(damaged|later version.*)");
            }
        }
    }
}
