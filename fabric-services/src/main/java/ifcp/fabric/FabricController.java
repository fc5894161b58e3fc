package ifcp.fabric;

import ifcp.core.Els;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.FrameSink;
import ifcp.core.RejectReason;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Takes one device's SCR, and sends it RSCNs. */
final class FabricController {
    /** A port's login and registrations come in a burst. Changes within this time are sent as one notification. */
    private static final Duration GATHER = Duration.ofMillis(50);

    private static final int PAGE = 4;
    private static final int WHOLE_FABRIC = 0x03 << 24;
    private static final int CLEAR = 0xFF;
    private static final int FULL_REGISTRATION = 3;

    private final int portId;
    private final int maxPages;
    private final FrameSink device;
    private final Alarm gathering;
    private final Set<Integer> affected = new LinkedHashSet<>();
    private boolean registered;
    private int exchange;

    FabricController(Loop loop, int portId, int receiveSize, FrameSink device) {
        this.portId = portId;
        this.device = device;
        maxPages = Math.min(receiveSize, 256) / PAGE - 1;
        gathering = new Alarm(loop);
    }

    /** iSNS does not say who detected a change, so any registration is taken as a full one. */
    FcFrame register(FcFrame request) {
        byte[] payload = request.payload();
        if (payload.length < 8) return Els.reject(request, RejectReason.BAD_PAYLOAD_LENGTH);
        int function = payload[7] & 0xFF;
        if (function != CLEAR && (function == 0 || function > FULL_REGISTRATION))
            return Els.reject(request, RejectReason.UNABLE);
        if (function == CLEAR) close();
        else registered = true;
        return Els.accept(request);
    }

    void onChanged(int address) {
        if (!registered) return;
        if (affected.size() <= maxPages) affected.add(address);
        if (!gathering.isSet()) gathering.set(GATHER, this::notifyDevice);
    }

    void close() {
        registered = false;
        affected.clear();
        gathering.cancel();
    }

    private void notifyDevice() {
        Collection<Integer> pages = affected.size() > maxPages ? List.of(WHOLE_FABRIC) : affected;
        int length = PAGE + PAGE * pages.size();
        ByteBuffer payload = ByteBuffer.allocate(length).putInt(Els.RSCN << 24 | PAGE << 16 | length);
        pages.forEach(payload::putInt);
        affected.clear();
        exchange = (exchange + 1) % FcHeader.UNASSIGNED_EXCHANGE;
        device.send(Els.request(portId, FcAddress.FABRIC_CONTROLLER, exchange, payload.array()));
    }
}
