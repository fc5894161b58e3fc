package ifcp.server.trial;

import ifcp.core.FileTrouble;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.SplittableRandom;

/** What the demo copies. It is read twice: to write it, and to compare what came back. */
sealed interface DemoData {
    long length();

    /** Fills the array from this offset, with zeros past the end. */
    void read(long offset, byte[] into) throws IOException;

    record Generated(long length) implements DemoData {
        @Override
        public void read(long offset, byte[] into) {
            new SplittableRandom(offset).nextBytes(into);
        }
    }

    record OfFile(FileChannel file, long length) implements DemoData {
        static OfFile open(Path path) throws IOException {
            try {
                if (Files.exists(path) && !Files.isRegularFile(path))
                    throw new IOException("not a regular file. Name one, or leave FILE out to copy generated data");
                FileChannel file = FileChannel.open(path);
                return new OfFile(file, file.size());
            } catch (IOException failure) {
                throw new IOException("cannot read " + path + ": " + FileTrouble.explain(path, failure), failure);
            }
        }

        @Override
        public void read(long offset, byte[] into) throws IOException {
            ByteBuffer wanted = ByteBuffer.wrap(into, 0, (int) Math.min(into.length, length - offset));
            while (wanted.hasRemaining()) {
                if (file.read(wanted, offset + wanted.position()) < 0) throw new EOFException("the file has shrunk");
            }
        }
    }
}
