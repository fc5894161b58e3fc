package ifcp.testing.fabric;

import ifcp.address.AddressMode;
import ifcp.address.SavedAddresses;
import ifcp.core.Discards;
import ifcp.core.Wwn;
import ifcp.core.io.Loop;
import ifcp.fabric.BroadcastRole;
import ifcp.fabric.Fabric;
import ifcp.fabric.FabricInspector;
import ifcp.fabric.FabricSettings;
import ifcp.isns.GatewayIdentity;
import ifcp.isns.IsnsClient;
import ifcp.isns.PortRecord;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.server.IsnsServer;
import ifcp.isns.server.IsnsSettings;
import ifcp.isns.server.IsnsStore;
import ifcp.port.FcPort;
import ifcp.port.InProcessPort;
import ifcp.port.fcoe.VirtualEthernet;
import ifcp.testing.VirtualNetwork;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** A site's own switch: our forwarder with a name service of its own. Its devices plug into {@link #port}. */
public final class SanSwitch {
    public final VirtualEthernet ethernet = new VirtualEthernet();
    public final Wwn name;
    public final long mac;
    public InProcessPort port;

    private final VirtualFabric fabric;
    private final InetSocketAddress isnsAddress;
    private final int vlan;
    private final IsnsStore store;
    private final IsnsServer isns;
    private AddressesInMemory addresses;
    private IsnsClient client;
    private Fabric switching;
    private FcPort forwarder;
    private VirtualEthernet.Station cable;

    /** The number ends its name and its addresses. */
    public SanSwitch(VirtualFabric fabric, int number, int vlan, boolean openZoning) {
        this.fabric = fabric;
        this.vlan = vlan;
        name = new Wwn(0x1000_0005_3300_0000L + number);
        mac = 0x0200_0000_5000L + number;
        isnsAddress = VirtualNetwork.address("127.0.5." + number, 3205);
        try {
            store = IsnsStore.temporary();
            isns = new IsnsServer(
                    fabric.time.newLoop(),
                    fabric.network,
                    new IsnsSettings(isnsAddress, openZoning),
                    store,
                    InstantSource.fixed(Instant.EPOCH));
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
        start();
    }

    public void start() {
        Loop control = fabric.time.newLoop();
        Discards discards = new Discards();
        addresses = new AddressesInMemory(control, addresses == null ? SavedAddresses.none() : addresses.saved);
        GatewayIdentity identity = new GatewayIdentity(
                "switch", name, new InetSocketAddress(isnsAddress.getAddress(), 3420), Optional.empty(), false, 0);
        client = new IsnsClient(control, fabric.network, identity, isnsAddress.getAddress(), List.of(isnsAddress));
        switching = new Fabric(
                new FabricSettings(control, identity, AddressMode.TRANSLATION, BroadcastRole.ISOLATED, discards),
                client,
                (_, _) -> {
                    throw new AssertionError("the switch has no other site");
                },
                addresses);
        try {
            client.start(new Site.IgnoredNews());
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
        Loop data = fabric.time.newLoop();
        port = new InProcessPort("native", data, discards);
        cable = ethernet.plug(data, mac);
        forwarder = cable.forwarder("fcoe", vlan, name, discards);
        switching.attach(port, 1);
        switching.attach(forwarder, 2);
    }

    /** Unless it stops in good order, it sends nothing more by FCoE, as when it loses power. */
    public void stop(boolean inGoodOrder) {
        cable.silent = !inGoodOrder;
        forwarder.stop();
        port.stop();
        client.stop(() -> {});
    }

    /** A device that is logged in, whose port name ends in this byte. */
    public ScriptedDevice device(String lastByte) {
        return new ScriptedDevice(fabric.time, port, lastByte).logIn();
    }

    public void zone(String zone, List<Wwn> members) {
        try {
            isns.admin().putZone(zone, members);
        } catch (IsnsException refused) {
            throw new AssertionError(refused);
        }
    }

    public FabricInspector inspector() {
        return new FabricInspector(switching);
    }

    /** What its name server holds, by WWPN. */
    public Map<Wwn, PortRecord> logins() {
        return fabric.await(inspector().logins()).stream()
                .collect(Collectors.toMap(login -> login.record().portName(), FabricInspector.LoginReport::record));
    }

    public void close() {
        isns.stop();
        store.close();
    }
}
