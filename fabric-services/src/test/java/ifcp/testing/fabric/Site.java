package ifcp.testing.fabric;

import ifcp.address.AddressMode;
import ifcp.address.SavedAddresses;
import ifcp.core.Discards;
import ifcp.core.Wwn;
import ifcp.core.io.Loop;
import ifcp.core.io.Refusals;
import ifcp.fabric.BroadcastRole;
import ifcp.fabric.Fabric;
import ifcp.fabric.FabricSettings;
import ifcp.fabric.Route;
import ifcp.isns.FabricListener;
import ifcp.isns.FabricTime;
import ifcp.isns.GatewayIdentity;
import ifcp.isns.IsnsClient;
import ifcp.port.InProcessPort;
import ifcp.testing.VirtualNetwork;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;

/** A machine of a {@link VirtualFabric}, with two ports on separate loops. A subclass runs as much of a gateway as its tests need. */
public abstract class Site {
    public final Wwn name;
    public final InetSocketAddress portal;
    public final Discards discards = new Discards();
    public final Refusals refusals = new Refusals();
    public final AddressesInMemory addresses;
    public final Loop controlLoop;
    /** The loop of the FCIP links, and of the first port. */
    public final Loop linkLoop;

    public final InProcessPort port;
    public final InProcessPort otherPort;
    public boolean synchronizedTime = true;
    public long clockErrorSeconds;
    final VirtualFabric fabric;

    /** The number ends its name and its IP address. */
    public Site(VirtualFabric fabric, int number, SavedAddresses earlier) {
        this.fabric = fabric;
        name = new Wwn(0x1000_5254_00FE_0000L + number);
        portal = VirtualNetwork.address("127.0.0." + number, 3420);
        linkLoop = fabric.time.newLoop();
        addresses = new AddressesInMemory(fabric.time.newLoop(), earlier);
        controlLoop = fabric.time.newLoop();
        port = new InProcessPort("one", linkLoop, discards);
        otherPort = new InProcessPort("two", fabric.time.newLoop(), discards);
    }

    /** The time stamp that its time base gives. */
    public long clock() {
        return synchronizedTime ? fabric.now() + (clockErrorSeconds << 32) : 0;
    }

    /** A device that is logged in, whose port name ends in this byte. */
    public ScriptedDevice device(String lastByte) {
        return new ScriptedDevice(fabric.time, port, lastByte).logIn();
    }

    /** Registers with iSNS and serves both ports, in translation mode. */
    public Fabric startSwitch(int wanFeatures, Route.Factory remoteRoutes) {
        GatewayIdentity identity = new GatewayIdentity("site", name, portal, Optional.empty(), false, wanFeatures);
        IsnsClient isns =
                new IsnsClient(controlLoop, fabric.network, identity, portal.getAddress(), List.of(VirtualFabric.ISNS));
        Fabric started = new Fabric(
                new FabricSettings(controlLoop, identity, AddressMode.TRANSLATION, BroadcastRole.ISOLATED, discards),
                isns,
                remoteRoutes,
                addresses);
        try {
            isns.start(new IgnoredNews());
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
        started.attach(port, 1);
        started.attach(otherPort, 2);
        fabric.time.settle();
        return started;
    }

    static final class IgnoredNews implements FabricListener {
        @Override
        public void onDomain(int assigned) {
            throw new AssertionError("translation mode needs no domain ID");
        }

        @Override
        public void onTimeSettings(FabricTime settings) {}
    }
}
