package ifcp.isns.server;

import ifcp.core.Wwn;
import ifcp.isns.FabricListener;
import ifcp.isns.FabricTime;
import ifcp.isns.GatewayIdentity;
import ifcp.isns.IsnsClient;
import ifcp.isns.PortRecord;
import ifcp.isns.ViewListener;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;

/** A server with the iSNS clients of whole gateways. */
abstract class ClientsFixture extends ServerFixture {
    private static final class Deaf implements FabricListener, ViewListener {
        @Override
        public void onDomain(int domain) {}

        @Override
        public void onTimeSettings(FabricTime settings) {}

        @Override
        public void onAll(List<PortRecord> visible, boolean settled) {}

        @Override
        public void onVisible(PortRecord port, boolean notified) {}

        @Override
        public void onHidden(Wwn port) {}
    }

    @Override
    void register() {}

    static InetAddress host(int number) {
        return InetAddress.ofLiteral("127.0.0." + number);
    }

    /** Starts a gateway with one device, whose name ends in the host's number. */
    IsnsClient gateway(int name, int host, boolean transparent) throws IOException {
        GatewayIdentity identity = new GatewayIdentity(
                "site-" + host,
                new Wwn(0x1000000000000000L + name),
                new InetSocketAddress(host(host), 3420),
                Optional.of("a").filter(_ -> transparent),
                false,
                0);
        IsnsClient client = new IsnsClient(time.newLoop(), network, identity, host(host), List.of(ADDRESS));
        client.register(PortRecord.of(new Wwn(host), 0x010100), new Deaf());
        client.start(new Deaf());
        time.settle();
        return client;
    }

    List<Long> devices() {
        return server.admin().ports().stream().map(port -> port.name().bits()).toList();
    }

    void restartServer() throws IOException {
        server.stop();
        time.settle();
        startServer();
    }
}
