package ifcp.port.fcoe;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;

import ifcp.core.Discards;
import ifcp.core.Recall;
import ifcp.core.Wwn;
import ifcp.core.io.Loop;
import ifcp.port.FcPort;
import ifcp.port.UplinkPort;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** A learning bridge on the virtual clock, with no delay. */
public final class VirtualEthernet {
    /** One cable. */
    public final class Station implements Ethernet {
        private final ByteBuf slot = Unpooled.wrappedBuffer(new byte[2176]);
        private final Loop loop;
        private final long mac;
        private Receiver receiver;
        private boolean pulled;
        private boolean closed;

        /** Whether frames vanish in both directions, with no loss of the carrier. */
        public boolean silent;

        private Station(Loop loop, long mac) {
            this.loop = loop;
            this.mac = mac;
        }

        public FcPort forwarder(String name, int vlan, Wwn gateway, Discards discards) {
            return new FcoePort(settings(name, vlan), loop, this, gateway, discards);
        }

        public UplinkPort uplink(String name, Wwn portName, Wwn gateway, Discards discards) {
            return new FcoeUplink(settings(name, UNTAGGED), loop, this, portName, gateway, discards);
        }

        private static FcoeSettings settings(String name, int vlan) {
            return new FcoeSettings(name, vlan, FcoeSettings.DEFAULT_PRIORITY, true);
        }

        public void setPulled(boolean out) {
            pulled = out;
            if (out && receiver != null) receiver.onLinkDown();
        }

        private void receive(byte[] frame) {
            if (pulled || silent || closed || receiver == null) return;
            ByteBuf buffer = Unpooled.wrappedBuffer(frame.clone());
            boolean tagged = buffer.getUnsignedShort(12) == TYPE_VLAN;
            int tag = tagged ? buffer.getUnsignedShort(14) : 0;
            int start = tagged ? TAG_LENGTH : 0;
            receiver.onFrame(buffer.setBytes(start, frame, 0, 12), start, frame.length - start, tag, loop.nanoTime());
        }

        @Override
        public long mac() {
            return mac;
        }

        @Override
        public Optional<String> problem() {
            return Optional.of("the cable is out").filter(_ -> pulled);
        }

        @Override
        public void start(Receiver given) {
            receiver = given;
        }

        @Override
        public ByteBuf claim() {
            return slot.clear();
        }

        @Override
        public void commit(long arrival) {
            if (!pulled && !silent && !closed) forward(this, ByteBufUtil.getBytes(slot));
        }

        // No frame waits here, so there is none to recall, and pause frames have no effect.
        @Override
        public void recall(Recall recall) {}

        @Override
        public void sendAhead(ByteBuf frame) {
            pauseFrames++;
        }

        @Override
        public boolean hasRoom() {
            return true;
        }

        @Override
        public void whenRoom(Runnable task) {
            throw new AssertionError("there is always room");
        }

        @Override
        public void close() {
            stations.remove(this);
            learnt.values().removeIf(this::equals);
            closed = true;
        }
    }

    private final List<Station> stations = new ArrayList<>();
    private final Map<Long, Station> learnt = new HashMap<>();
    public int pauseFrames;

    /** Sees each frame as text, and returns what goes on in its place, or null. */
    public UnaryOperator<String> meddler;

    public Station plug(Loop loop, long mac) {
        stations.add(new Station(loop, mac));
        return stations.getLast();
    }

    /** Sends a frame from outside. */
    public void inject(String frame) {
        deliver(null, bytes(frame));
    }

    private void forward(Station from, byte[] frame) {
        learnt.put(Ethernet.readMac(Unpooled.wrappedBuffer(frame), 6), from);
        String changed = meddler == null ? null : meddler.apply(hex(frame));
        if (meddler == null || changed != null) deliver(from, changed == null ? frame : bytes(changed));
    }

    private void deliver(Station from, byte[] frame) {
        Station known = learnt.get(Ethernet.readMac(Unpooled.wrappedBuffer(frame), 0));
        for (Station to : known == null ? stations : List.of(known)) {
            if (to != from) to.loop.execute(() -> to.receive(frame));
        }
    }
}
