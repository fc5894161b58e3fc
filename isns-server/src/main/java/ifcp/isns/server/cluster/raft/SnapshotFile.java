package ifcp.isns.server.cluster.raft;

import ifcp.core.Text;
import java.io.BufferedOutputStream;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.util.zip.CRC32;
import java.util.zip.CheckedOutputStream;
import org.apache.ratis.io.MD5Hash;
import org.apache.ratis.util.AtomicFileOutputStream;
import org.apache.ratis.util.MD5FileUtil;

/** The contents at one position of the log, with a checksum. */
final class SnapshotFile {
    private static final int MAGIC = 0x69534E44;
    private static final int FORMAT = 1;
    private static final int HEADER = 8;
    private static final int TRAILER = 4;

    private SnapshotFile() {}

    /**
     * Returns the digest that Ratis wants. The file is streamed: a copy in the heap would stay there for long, and so
     * would the mapping through which Ratis computes a digest.
     */
    static MD5Hash write(Contents contents, Path file) throws IOException {
        AtomicFileOutputStream draft = new AtomicFileOutputStream(file.toFile());
        MessageDigest digest = MD5FileUtil.newMD5();
        CRC32 crc = new CRC32();
        try {
            DataOutputStream out = new DataOutputStream(new DigestOutputStream(draft, digest));
            out.writeInt(MAGIC);
            out.writeInt(FORMAT);
            DataOutputStream edits =
                    new DataOutputStream(new BufferedOutputStream(new CheckedOutputStream(out, crc), 64 << 10));
            contents.writeTo(edits);
            edits.flush();
            out.writeInt((int) crc.getValue());
        } catch (IOException failure) {
            draft.abort();
            throw failure;
        }
        draft.close();
        return MD5Hash.newInstance(digest.digest());
    }

    static void read(Path file, Contents contents) throws IOException {
        try {
            byte[] bytes = Files.readAllBytes(file);
            ByteBuffer header = ByteBuffer.wrap(bytes);
            if (bytes.length < HEADER + TRAILER || header.getInt() != MAGIC) throw new IOException("it is damaged");
            if (header.getInt() != FORMAT)
                throw new IOException("it is from a later version of this program, which reads format " + FORMAT);
            int length = bytes.length - HEADER - TRAILER;
            CRC32 crc = new CRC32();
            crc.update(bytes, HEADER, length);
            if (header.getInt(HEADER + length) != (int) crc.getValue()) throw new IOException("it is damaged");
            contents.clear();
            contents.apply(new DataInputStream(new ByteArrayInputStream(bytes, HEADER, length)));
        } catch (IOException failure) {
            throw new IOException("cannot read " + file + ": " + Text.cause(failure), failure);
        }
    }
}
