package ifcp.device;

import ifcp.core.Text;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A file of 512-byte blocks. */
final class DiskImage implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(DiskImage.class);

    private final Path path;
    private final FileChannel file;
    private final long blocks;

    private DiskImage(Path path, FileChannel file, long blocks) {
        this.path = path;
        this.file = file;
        this.blocks = blocks;
    }

    /** Creates the file with the given size if it is missing or empty. A file that holds data keeps its size. */
    static DiskImage open(Path path, long sizeIfNew) throws IOException {
        if (sizeIfNew == 0 && !Files.exists(path))
            throw new IOException(
                    "it does not exist, and no size is set to create it with. Correct the path, or add a size like size: 1GiB");
        FileChannel file =
                FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE, StandardOpenOption.CREATE);
        try {
            if (!lock(file))
                throw new IOException(
                        "another disk is using it. Give each disk a file of its own. `lslocks` shows the process that has this one");
            if (file.size() == 0 && sizeIfNew > 0) file.write(ByteBuffer.allocate(1), sizeIfNew - 1);
            if (file.size() < Fcp.BLOCK)
                throw new IOException("it is smaller than one block of " + Fcp.BLOCK
                        + " bytes. Name another file, or enlarge it with truncate -s");
            return new DiskImage(path, file, file.size() / Fcp.BLOCK);
        } catch (IOException failure) {
            file.close();
            throw failure;
        }
    }

    private static boolean lock(FileChannel file) throws IOException {
        try {
            return file.tryLock() != null;
        } catch (OverlappingFileLockException _) {
            return false;
        }
    }

    long blocks() {
        return blocks;
    }

    byte[] read(long block, int length) throws CheckCondition {
        ByteBuffer data = ByteBuffer.allocate(length);
        try {
            while (data.hasRemaining()) {
                if (file.read(data, block * Fcp.BLOCK + data.position()) < 0)
                    throw new EOFException("the file has shrunk");
            }
            return data.array();
        } catch (IOException failure) {
            throw failed(failure, CheckCondition.READ_ERROR);
        }
    }

    void write(long block, ByteBuffer data) throws CheckCondition {
        try {
            for (long at = block * Fcp.BLOCK; data.hasRemaining(); ) at += file.write(data, at);
        } catch (IOException failure) {
            throw failed(failure, CheckCondition.WRITE_ERROR);
        }
    }

    void flush() throws CheckCondition {
        try {
            file.force(false);
        } catch (IOException failure) {
            throw failed(failure, CheckCondition.WRITE_ERROR);
        }
    }

    private CheckCondition failed(IOException failure, int sense) {
        LOG.error("Disk {}: {}", Text.printable(path.toString()), Text.cause(failure));
        return new CheckCondition(sense);
    }

    @Override
    public void close() {
        try (file) {
            file.force(false);
        } catch (IOException failure) {
            LOG.error("Disk {} was not flushed: {}", Text.printable(path.toString()), Text.cause(failure));
        }
    }
}
