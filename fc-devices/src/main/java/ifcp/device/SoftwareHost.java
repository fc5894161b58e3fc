package ifcp.device;

import ifcp.core.Els;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FcTimeouts;
import ifcp.core.Wwn;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.port.InProcessPort;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/**
 * A SCSI initiator that joins the fabric, asks the name server for disks, and logs in to the first wanted disk that
 * answers.
 */
public final class SoftwareHost {
    private static final int GPN_FT = 0x0172;
    private static final int ENTRY_LENGTH = 16;

    private final Loop loop;
    private final FcpInitiator initiator;
    private final SoftwarePort port;
    private final Alarm retry;
    private final CompletableFuture<Integer> address = new CompletableFuture<>();
    private volatile CompletableFuture<RemoteDisk> disk = new CompletableFuture<>();
    private boolean searching;
    private boolean changedMeanwhile;

    private final Predicate<Wwn> wanted;

    public SoftwareHost(Wwn portName, Predicate<Wwn> wanted, InProcessPort attachedTo, Loop loop) {
        this.wanted = wanted;
        this.loop = loop;
        initiator = new FcpInitiator(loop);
        retry = new Alarm(loop);
        port = new SoftwarePort(portName, "Software host", attachedTo, loop, new Events());
        loop.execute(port::start);
    }

    /** Its N_Port ID, once it is in the fabric. */
    public CompletableFuture<Integer> address() {
        return address;
    }

    /** After the disk has logged out, this waits for the next login. */
    public CompletableFuture<RemoteDisk> disk() {
        return disk;
    }

    public void stop() {
        loop.execute(() -> {
            port.stop();
            retry.cancel();
            disk.cancel(false);
        });
    }

    private void search() {
        changedMeanwhile = searching;
        if (searching || disk.isDone() || port.portId() == 0) return;
        searching = true;
        port.nameServer(GPN_FT, ByteBuffer.allocate(4).putInt(FcHeader.TYPE_FCP))
                .thenCompose(this::tryEach)
                .whenComplete((found, failure) -> {
                    searching = false;
                    if (failure == null) disk.complete(found);
                    else retry.set(changedMeanwhile ? Duration.ZERO : FcTimeouts.E_D_TOV, this::search);
                });
    }

    private CompletableFuture<RemoteDisk> tryEach(ByteBuffer entries) {
        if (entries.remaining() < ENTRY_LENGTH)
            return CompletableFuture.failedFuture(new IOException("no disk is there"));
        int candidate = entries.getInt() & FcAddress.MASK;
        Wwn name = new Wwn(entries.position(entries.position() + 4).getLong());
        if (candidate == port.portId() || !wanted.test(name)) return tryEach(entries);
        return logIn(candidate).exceptionallyCompose(_ -> tryEach(entries));
    }

    private CompletableFuture<RemoteDisk> logIn(int target) {
        RemoteDisk.Transport transport = (cdb, data, writes) -> CompletableFuture.completedFuture(target)
                .thenComposeAsync(to -> initiator.execute(port.link(), port.portId(), to, cdb, data, writes), loop);
        return port.logIn(target)
                .thenCompose(peer -> port.linkService(target, Fcp.processLogin(Els.PRLI, true, Fcp.INITIATOR_FUNCTION))
                        .thenCompose(accept -> (accept.getInt(16) & Fcp.TARGET_FUNCTION) != 0
                                ? RemoteDisk.probe(peer.portName(), target, transport)
                                : CompletableFuture.failedFuture(new IOException("it is no target"))));
    }

    private final class Events implements SoftwarePort.Role {
        @Override
        public int function() {
            return Fcp.INITIATOR_FUNCTION;
        }

        @Override
        public void onFabricChanged() {
            address.complete(port.portId());
            search();
        }

        @Override
        public void onFrame(FcFrame frame, int receiveSize) {
            initiator.onFrame(frame, receiveSize, port.link());
        }

        @Override
        public void onLoggedOut(int peer) {
            if (disk.state() == java.util.concurrent.Future.State.SUCCESS
                    && disk.resultNow().address() == peer) {
                disk = new CompletableFuture<>();
                retry.set(FcTimeouts.E_D_TOV, SoftwareHost.this::search);
            }
            initiator.failAll(peer, "the disk has logged out");
        }
    }
}
