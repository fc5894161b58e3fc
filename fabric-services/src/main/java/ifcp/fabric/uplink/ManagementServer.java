package ifcp.fabric.uplink;

import static java.nio.charset.StandardCharsets.UTF_8;

import ifcp.core.CommonTransport;
import ifcp.core.Els;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.Wwn;
import ifcp.fabric.fdmi.FdmiAttributes;
import ifcp.fabric.uplink.SwitchRequests.Patience;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.OptionalInt;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** The gateway's own use of the switch's management server. A switch need not have one. */
final class ManagementServer {

    private static final int FDMI = 0x10;
    private static final int RHBA = 0x0200;
    private static final int RPA = 0x0211;

    // The attributes of an adapter.
    private static final int NODE_NAME = 0x01;
    private static final int MANUFACTURER = 0x02;
    private static final int MODEL = 0x04;
    private static final int DRIVER_VERSION = 0x07;

    // The attributes of a port.
    private static final int MAX_FRAME_SIZE = 0x04;
    private static final int DEVICE_NAME = 0x05;
    private static final int HOST_NAME = 0x06;

    private static final int LONGEST_TEXT = 252;

    private final NodePort port;
    private final SwitchRequests requests;
    private CompletableFuture<Boolean> hasUnzonedNames = CompletableFuture.completedFuture(false);

    /** Whether the unzoned name server has answered since the last login. */
    private boolean hasAnswered;

    private boolean silent;

    ManagementServer(NodePort port, SwitchRequests requests) {
        this.port = port;
        this.requests = requests;
    }

    /** Logs in, and registers the gateway by FDMI. */
    void join(String hostName, String deviceName, String version) {
        logIn();
        byte[] adapter = FdmiAttributes.NONE
                .with(NODE_NAME, port.identity().nodeName().toBytes())
                .with(MANUFACTURER, text("ifcp"))
                .with(MODEL, text("iFCP gateway"))
                .with(DRIVER_VERSION, text(version))
                .toBytes();
        byte[] attributes = FdmiAttributes.NONE
                .with(
                        MAX_FRAME_SIZE,
                        ByteBuffer.allocate(4).putInt(FcFrame.MAX_DATA).array())
                .with(DEVICE_NAME, text(deviceName))
                .with(HOST_NAME, text(hostName))
                .toBytes();
        long name = port.identity().portName().bits();
        hasUnzonedNames.thenAccept(loggedIn -> {
            if (!loggedIn) return;
            // RPA follows a reject too, since a switch may still have the adapter from our last login.
            ask(
                            FDMI,
                            RHBA,
                            ByteBuffer.allocate(20 + adapter.length)
                                    .putLong(name)
                                    .putInt(1)
                                    .putLong(name)
                                    .put(adapter)
                                    .array())
                    .thenCompose(_ -> ask(
                            FDMI,
                            RPA,
                            ByteBuffer.allocate(8 + attributes.length)
                                    .putLong(name)
                                    .put(attributes)
                                    .array()));
        });
    }

    private void logIn() {
        hasAnswered = false;
        silent = false;
        hasUnzonedNames = requests.linkService(
                        port, FcAddress.MANAGEMENT_SERVER, port.identity().asNPort(Els.PLOGI), Patience.BRIEF)
                .handle((reply, failure) -> {
                    silent = failure != null;
                    return !silent && reply.accepted();
                });
    }

    void retryIfSilent() {
        if (silent) logIn();
    }

    /**
     * Looks for a port beyond the asker's zones. Empty also if the switch does not tell. Fails if a server that has told
     * before falls silent, since one lost frame must not let a duplicate in.
     */
    CompletableFuture<OptionalInt> addressOf(Wwn portName) {
        return hasUnzonedNames.thenCompose(
                offered -> offered ? askUnzoned(portName) : CompletableFuture.completedFuture(OptionalInt.empty()));
    }

    private CompletableFuture<OptionalInt> askUnzoned(Wwn portName) {
        boolean mustAnswer = hasAnswered;
        return ask(CommonTransport.UNZONED_NAME_SERVER, CommonTransport.GID_PN, portName.toBytes())
                .handle((reply, failure) -> {
                    if (failure == null && reply.answersQuery()) {
                        hasAnswered = true;
                        return NameServer.addressIn(reply);
                    }
                    if (failure != null && mustAnswer) {
                        if (hasAnswered) logIn();
                        throw new CompletionException(failure);
                    }
                    silent = failure != null;
                    hasUnzonedNames = CompletableFuture.completedFuture(false);
                    return OptionalInt.empty();
                });
    }

    private CompletableFuture<SwitchRequests.Reply> ask(int subtype, int command, byte[] body) {
        byte[] message = new CommonTransport(CommonTransport.REVISION, CommonTransport.MANAGEMENT, subtype, command, 0)
                .withBody(body);
        return requests.commonTransport(port, FcAddress.MANAGEMENT_SERVER, message, Patience.BRIEF);
    }

    /** With at least one zero after it. */
    private static byte[] text(String text) {
        byte[] bytes = text.getBytes(UTF_8);
        int length = Math.min(bytes.length, LONGEST_TEXT);
        return Arrays.copyOf(Arrays.copyOf(bytes, length), (length + 4) & ~3);
    }
}
