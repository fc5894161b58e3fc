package ifcp.port.fcoe;

import static ifcp.testing.Hex.bytes;

import ifcp.core.Discards;
import ifcp.core.Wwn;
import ifcp.core.io.Loop;
import ifcp.port.FcPort;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** An interface with the address 02:00:00:00:00:fc, whose frames are text. */
public final class FakeEthernet implements Ethernet {
    private final ByteBuf slot = Unpooled.wrappedBuffer(new byte[2176]);
    private final List<String> sent = new ArrayList<>();
    private Receiver receiver;

    public String problem;

    public FcPort port(Loop loop, int vlan, Discards discards) {
        return new FcoePort("eth1", loop, this, vlan, Wwn.parse("1000525400fe0001"), discards);
    }

    public void receive(String frame, int vlan) {
        byte[] bytes = bytes("ffffff" + frame + "ffffff");
        receiver.onFrame(Unpooled.wrappedBuffer(bytes), 3, bytes.length - 6, vlan);
    }

    void loseLink() {
        receiver.onLinkDown();
    }

    public List<String> take() {
        List<String> taken = List.copyOf(sent);
        sent.clear();
        return taken;
    }

    @Override
    public Optional<String> problem() {
        return Optional.ofNullable(problem);
    }

    @Override
    public long mac() {
        return 0x0200000000fcL;
    }

    @Override
    public void start(Receiver receiver) {
        this.receiver = receiver;
    }

    @Override
    public ByteBuf claim() {
        return slot.clear();
    }

    @Override
    public void commit() {
        sent.add(ByteBufUtil.hexDump(slot));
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
    public void close() {}
}
