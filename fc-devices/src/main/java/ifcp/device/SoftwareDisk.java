package ifcp.device;

import ifcp.core.BoundedSink;
import ifcp.core.FileTrouble;
import ifcp.core.Wwn;
import ifcp.core.io.Loop;
import ifcp.port.InProcessPort;
import java.io.IOException;
import java.nio.file.Path;

/** A file as a Fibre Channel disk. File I/O blocks the disk's loop, so that loop must not also serve a port. */
public final class SoftwareDisk {
    private final Loop loop;
    private final DiskImage image;
    private final SoftwarePort port;

    /**
     * Opens the file.
     *
     * @param sizeIfNew the size in bytes to create the file with, or 0 if it must exist
     */
    public SoftwareDisk(Wwn portName, Path file, long sizeIfNew, InProcessPort attachedTo, Loop loop)
            throws IOException {
        this.loop = loop;
        try {
            image = DiskImage.open(file, sizeIfNew);
        } catch (IOException failure) {
            throw new IOException("cannot use " + file + " as a disk: " + FileTrouble.explain(file, failure), failure);
        }
        port = new SoftwarePort(
                portName,
                "Software disk " + file.getFileName(),
                attachedTo,
                loop,
                new FcpTarget(new ScsiUnit(image, portName), loop, this::link));
    }

    /** Logs in. Call it once the port is attached to a fabric. */
    public void start() {
        loop.execute(port::start);
    }

    private BoundedSink link() {
        return port.link();
    }

    /** Flushes and closes the file, on the disk's loop. */
    public void stop() {
        loop.execute(() -> {
            port.stop();
            image.close();
        });
    }
}
