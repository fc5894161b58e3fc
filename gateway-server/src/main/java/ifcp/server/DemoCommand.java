package ifcp.server;

import com.google.errorprone.annotations.FormatMethod;
import ifcp.address.AddressMode;
import ifcp.core.FcAddress;
import ifcp.core.FileTrees;
import ifcp.core.Text;
import ifcp.core.Wwn;
import ifcp.core.io.NettyLoop;
import ifcp.core.io.NettyNetwork;
import ifcp.device.RemoteDisk;
import ifcp.device.SoftwareHost;
import ifcp.fabric.BroadcastRole;
import ifcp.isns.FabricTime;
import ifcp.isns.server.IsnsServer;
import ifcp.isns.server.IsnsSettings;
import ifcp.isns.server.IsnsStore;
import ifcp.time.SntpServer;
import ifcp.time.TimeBase;
import ifcp.time.WhenUnsynchronized;
import java.io.IOException;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "demo",
        description = "Builds two sites on this machine, copies data to the far disk and back, and compares.",
        footer = {"  ifcp demo", "  ifcp demo --keep photo.jpg"})
final class DemoCommand implements Callable<Integer> {
    private static final InetSocketAddress ANY_PORT = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    private static final Logging.Settings QUIET = new Logging.Settings(Logging.Level.WARN, Logging.Format.TEXT);
    private static final long GENERATED_LENGTH = 128L << 20;
    private static final Wwn HOST = Wwn.parse("20:00:52:54:00:fd:00:01");
    private static final Wwn DISK = Wwn.parse("20:00:52:54:00:fd:00:02");

    @Parameters(paramLabel = "FILE", arity = "0..1", description = "What to copy (default: 128 MiB of generated data).")
    private @Nullable Path file;

    @Option(names = "--keep", description = "Go on reading the disk, and serve the console, until SIGTERM or Ctrl-C.")
    private boolean keep;

    private final PrintStream out = System.out;
    private int step;

    @Override
    public Integer call() throws IOException, InterruptedException {
        DemoData data = file == null ? new DemoData.Generated(GENERATED_LENGTH) : DemoData.OfFile.open(file);
        Logging.apply(QUIET);
        Lifetime lifetime = new Lifetime();
        Resources resources = lifetime.resources();
        Path directory = Files.createTempDirectory("ifcp-demo-");
        Path image = directory.resolve("disk.img");
        resources.onClose(() -> FileTrees.delete(directory));

        IsnsStore store = IsnsStore.temporary();
        resources.onClose(store::close);
        IsnsServer isns = new IsnsServer(
                resources.newLoop("isns"),
                new NettyNetwork(),
                new IsnsSettings(ANY_PORT, true),
                store,
                InstantSource.system());
        resources.onClose(isns::stop);
        SntpServer time = SntpServer.start(TimeBase.trusting(InstantSource.system()));
        resources.onClose(time::close);
        announce(
                "An iSNS server listens on %s, and a time server on %s",
                Text.of(isns.address()), Text.of(time.address()));

        long diskSize = Math.max(1 << 20, DiskCopy.wholeBlocks(data.length()));
        List<GatewayConfig.Port> farPorts = List.of(new GatewayConfig.Port.Disk(image, diskSize, DISK));
        RunningGateway near = new RunningGateway(site("site-a", 1, directory, isns, time, List.of()), resources);
        RunningGateway far = new RunningGateway(site("site-b", 2, directory, isns, time, farPorts), resources);
        awaitHealth(near.gateway());
        awaitHealth(far.gateway());
        announce(
                "Gateways site-a at %s and site-b at %s are registered and synchronized",
                Text.of(near.gateway().portal()), Text.of(far.gateway().portal()));

        NettyLoop hostLoop = near.newDeviceLoop("host");
        SoftwareHost host = new SoftwareHost(HOST, near.addPort("host"), hostLoop);
        resources.onClose(host::stop);
        announce(
                "Host %s logged in at site-a as %s",
                HOST, FcAddress.format(DiskCopy.await(host.address(), "the host to log in")));
        RemoteDisk disk = DiskCopy.await(host.disk(), "the host to find the disk");
        announce(
                "It found disk %s (%s) of site-b under the alias %s, and logged in over iFCP",
                disk.portName(), Units.size(disk.blocks() * RemoteDisk.BLOCK), FcAddress.format(disk.address()));

        copy(data, disk);
        if (!keep) return 0;
        DemoTraffic.start(host, hostLoop);
        String token = AdminTokens.read(directory.resolve(AdminTokens.READONLY_FILE));
        out.println("Still running, and reading the disk; Ctrl-C ends it.");
        for (RunningGateway site : List.of(near, far)) {
            out.printf(
                    "   console of %s: http://%s/#token=%s%n",
                    site.gateway().config().name(), Text.of(site.api().address()), token);
        }
        out.printf(
                "   for ifcp status and the other commands: export IFCP_ADMIN=%s IFCP_DATA=%s%n",
                Text.of(near.api().address()), directory);
        out.println("   disk image: " + image);
        return lifetime.serveUntilSignal();
    }

    private void copy(DemoData data, RemoteDisk disk) throws IOException, InterruptedException {
        boolean terminal = Optional.ofNullable(System.console())
                .filter(java.io.Console::isTerminal)
                .isPresent();
        DiskCopy copy = new DiskCopy(data, disk);
        announce("Writing %s to the disk", file == null ? "generated data" : Text.printable(file.toString()));
        ProgressBar writing = new ProgressBar(out, terminal, data.length(), System::nanoTime);
        copy.write(writing);
        writing.finish();
        announce("Reading it back");
        ProgressBar reading = new ProgressBar(out, terminal, data.length(), System::nanoTime);
        copy.compare(reading);
        reading.finish();
        out.println("All " + data.length() + " bytes came back equal.");
    }

    private static GatewayConfig site(
            String name, int number, Path directory, IsnsServer isns, SntpServer time, List<GatewayConfig.Port> ports) {
        return new GatewayConfig(
                name,
                new Wwn(0x1000_5254_00FE_0000L + number),
                directory,
                AddressMode.TRANSLATION,
                ANY_PORT,
                Optional.empty(),
                ANY_PORT,
                new GatewayConfig.Isns(List.of(isns.address()), Optional.empty(), GatewayConfig.Isns.DEFAULT_FABRIC_ID),
                new GatewayConfig.Time(
                        new FabricTime(Optional.empty(), List.of(time.address())), false, WhenUnsynchronized.REFUSE),
                GatewayConfig.DEFAULT_LIVENESS_INTERVAL,
                BroadcastRole.ISOLATED,
                QUIET,
                ports,
                Set.of());
    }

    private static void awaitHealth(Gateway gateway) throws IOException, InterruptedException {
        for (int tries = 0; !gateway.problems().isEmpty(); tries++) {
            if (tries == 3000)
                throw new IOException("a gateway is not healthy: " + String.join("; ", gateway.problems()));
            Thread.sleep(10);
        }
    }

    @FormatMethod
    private void announce(String format, Object... values) {
        out.println(++step + ". " + format.formatted(values));
    }
}
