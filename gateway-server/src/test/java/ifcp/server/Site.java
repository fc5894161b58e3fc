package ifcp.server;

import ifcp.address.SavedAddresses;
import ifcp.core.Discards;
import ifcp.core.Text;
import ifcp.core.io.Loop;
import ifcp.core.io.Refusals;
import ifcp.port.InProcessPort;
import ifcp.time.TimeBase;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;

/** One gateway of a {@link VirtualFabric}, with two ports on separate loops. */
final class Site {
    final Discards discards = new Discards();
    final Gateway gateway;
    final InProcessPort port;
    final InProcessPort otherPort;
    boolean synchronizedTime = true;
    long clockErrorSeconds;
    List<String> timeServers = List.of();
    private final VirtualFabric fabric;

    final Refusals refusals = new Refusals();
    final AddressesInMemory addresses;

    /** That of the links, and of the first port. */
    final Loop linkLoop;

    Site(VirtualFabric fabric, GatewayConfig config, SavedAddresses earlier) throws IOException {
        linkLoop = fabric.time.newLoop();
        addresses = new AddressesInMemory(fabric.time.newLoop(), earlier);
        this.fabric = fabric;
        gateway = new Gateway(
                config,
                config.isns().servers(),
                new Surroundings(
                        fabric.time.newLoop(),
                        linkLoop,
                        fabric.network,
                        new TimeBase() {
                            @Override
                            public long now() {
                                return synchronizedTime ? fabric.now() + (clockErrorSeconds << 32) : 0;
                            }

                            @Override
                            public void configure(List<InetSocketAddress> servers, Duration ipTov) {
                                timeServers = servers.stream().map(Text::of).toList();
                            }
                        },
                        addresses,
                        discards,
                        refusals));
        port = new InProcessPort("one", linkLoop, discards);
        otherPort = new InProcessPort("two", fabric.time.newLoop(), discards);
        gateway.attach(port);
        gateway.attach(otherPort);
        fabric.time.settle();
    }

    /** A device that is logged in, whose port name ends in this byte. */
    ScriptedDevice device(String name) {
        return new ScriptedDevice(fabric.time, port, name).logIn();
    }
}
