package ifcp.port;

import ifcp.core.BoundedSink;
import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.Els;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.FrameSink;
import ifcp.core.Recall;
import ifcp.core.RoomWaiters;
import ifcp.core.Wwn;
import ifcp.core.io.FramePipe;
import ifcp.core.io.Loop;
import java.util.Optional;

/** A port for software devices in the gateway's own process. Each device chooses the loop that it runs on. */
public final class InProcessPort extends AbstractFcPort {
    /** A software device. All its methods are called on its own loop. */
    public interface Device extends FrameSink {
        /** The fabric has dropped this login. */
        void onCleared(int portId);
    }

    public InProcessPort(String name, Loop loop, Discards ofGateway) {
        super(name, loop, ofGateway.newPart());
    }

    /**
     * Connects a device, and returns the sink to which the device sends its frames from its own loop. Any thread may
     * call it.
     */
    public BoundedSink plug(Loop deviceLoop, Device device) {
        return new FramePipe(
                        deviceLoop,
                        loop,
                        new Cable(new FramePipe(loop, deviceLoop, device, discards), device).new Inlet(),
                        discards)
                .asTransmitQueue();
    }

    @Override
    public PortStatus status() {
        return logins.status(false, Optional.empty());
    }

    private void receive(Cable cable, FcFrame frame) {
        traffic.onReceived(frame);
        DiscardReason fault = frame.fault(FcFrame.MAX_LENGTH);
        if (fault != null) {
            logins.discard(fault);
        } else if (frame.destination() == FcAddress.F_PORT_SERVER
                && frame.source() == 0
                && (frame.isElsRequest(Els.FLOGI) || frame.isElsRequest(Els.FDISC))) {
            logins.request(cable, frame);
        } else {
            LoginLink link = logins.find(frame.source());
            if (link != null && link.device() == cable) link.receive(frame);
            else logins.discard(DiscardReason.NOT_LOGGED_IN);
        }
    }

    private final class Cable implements Attachment {
        private final FramePipe pipe;
        private final Device device;
        private final RoomWaiters paused = new RoomWaiters();
        private int pauses;

        Cable(FramePipe pipe, Device device) {
            this.pipe = pipe;
            this.device = device;
        }

        /** Takes no frames during a pause, so that the device's pipe fills and the device has to wait. */
        private final class Inlet implements BoundedSink {
            @Override
            public void send(FcFrame frame) {
                receive(Cable.this, frame);
            }

            @Override
            public boolean hasRoom() {
                return pauses == 0;
            }

            @Override
            public void whenRoom(Runnable task) {
                paused.add(task);
            }
        }

        @Override
        public Runnable pause() {
            pauses++;
            return () -> {
                if (--pauses == 0) loop.execute(() -> paused.wake(() -> pauses == 0));
            };
        }

        @Override
        public void send(int portId, FcFrame frame) {
            traffic.onSent(frame);
            pipe.send(frame);
        }

        @Override
        public void sendLoginReply(FcFrame request, FcFrame reply) {
            send(reply.destination(), reply);
        }

        @Override
        public void sendCleared(int portId, Wwn portName) {
            pipe.then(() -> device.onCleared(portId));
        }

        @Override
        public boolean hasRoom() {
            return pipe.hasRoom();
        }

        @Override
        public void whenRoom(Runnable task) {
            pipe.whenRoom(task);
        }

        @Override
        public void recall(Recall recall) {
            pipe.recall(recall);
        }
    }
}
