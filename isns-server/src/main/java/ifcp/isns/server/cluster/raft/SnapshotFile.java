package ifcp.isns.server.cluster.raft;

import ifcp.core.Text;
import ifcp.isns.server.cluster.link.Fields;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.CRC32;
import org.apache.ratis.util.AtomicFileOutputStream;

/** The contents at one position of the log, with a checksum. */
final class SnapshotFile {
    private static final int MAGIC = 0x69534E44;
    private static final int FORMAT = 1;
    private static final int HEADER = 12;

    private SnapshotFile() {}

    static void write(Contents contents, Path file) throws IOException {
        byte[] edits = Fields.message(contents::writeTo);
        AtomicFileOutputStream out = new AtomicFileOutputStream(file.toFile());
        try {
            out.write(ByteBuffer.allocate(HEADER)
                    .putInt(MAGIC)
                    .putInt(FORMAT)
                    .putInt(checksum(edits, 0))
                    .array());
            out.write(edits, 0, edits.length);
        } catch (IOException failure) {
            out.abort();
            throw failure;
        }
        out.close();
    }

    static void read(Path file, Contents contents) throws IOException {
        try {
            byte[] bytes = Files.readAllBytes(file);
            ByteBuffer header = ByteBuffer.wrap(bytes);
            if (bytes.length < HEADER || header.getInt() != MAGIC) throw new IOException("it is damaged");
            if (header.getInt() != FORMAT)
                throw new IOException("it is from a later version of this program, which reads format " + FORMAT);
            if (header.getInt() != checksum(bytes, HEADER)) throw new IOException("it is damaged");
            contents.clear();
            contents.apply(new DataInputStream(new ByteArrayInputStream(bytes, HEADER, bytes.length - HEADER)));
        } catch (IOException failure) {
            throw new IOException("cannot read " + file + ": " + Text.cause(failure), failure);
        }
    }

    private static int checksum(byte[] bytes, int from) {
        CRC32 crc = new CRC32();
        crc.update(bytes, from, bytes.length - from);
        return (int) crc.getValue();
    }
}
