package ifcp.server.uplink;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Wwn;
import ifcp.fabric.uplink.UplinkReport;
import ifcp.fabric.uplink.UplinkSettings;
import ifcp.isns.codec.IsnsException;
import ifcp.port.UplinkPort;
import ifcp.port.fcoe.VirtualEthernet;
import ifcp.server.diagnosis.Diagnosis;
import ifcp.server.diagnosis.Finding;
import ifcp.server.fixture.GatewaySite;
import ifcp.server.gateway.PortReport;
import ifcp.testing.VirtualTime;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.SanSwitch;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.VirtualFabric;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.AfterEach;

/** Gateway 1 has an uplink to a switch with the host 05. Gateway 2 has the disk 09 on a port of its own. */
abstract class AttachedSites {
    static final Wwn HOST = wwn("05");
    static final Wwn DISK = wwn("09");
    static final String FDISC = "89141000000200010026800008";
    static final String LOGOUT = "8914100000020001000d800009";

    final VirtualFabric fabric = new VirtualFabric();
    final VirtualTime time = fabric.time;
    SanSwitch san;
    GatewaySite near;
    GatewaySite far;
    Cable uplink;
    ScriptedDevice host;
    ScriptedDevice disk;

    /** Every frame on the switch's Ethernet, as its sender wrote it. */
    final List<String> wire = new ArrayList<>();

    UnaryOperator<String> meddler = UnaryOperator.identity();

    record Cable(GatewaySite site, UplinkPort port, VirtualEthernet.Station station) {
        Wwn name() {
            return port.portName();
        }

        void export(int maxProxies, Wwn... names) {
            site.gateway.ports().reconfigure(port, new UplinkSettings(Set.of(names), maxProxies));
        }
    }

    static Wwn wwn(String lastByte) {
        return Wwn.parse(Frames.name(lastByte));
    }

    /** Without an uplink yet. */
    void build(boolean openZoningAtSwitch, String settings) {
        san = new SanSwitch(fabric, 1, 0, openZoningAtSwitch);
        san.ethernet.meddler = frame -> {
            wire.add(frame);
            return meddler.apply(frame);
        };
        near = new GatewaySite(fabric, 1, settings);
        far = new GatewaySite(fabric, 2, settings);
        host = register(san.device("05"), 2);
        disk = register(far.device("09"), 1);
    }

    void attach() {
        build(true, "");
        join();
    }

    void join() {
        uplink = cable(near, san, 1, HOST);
        run(4);
    }

    static Wwn uplinkName(int number) {
        return new Wwn(0x2100_5254_00FE_0000L + number);
    }

    Cable cable(GatewaySite site, SanSwitch to, int number, Wwn... export) {
        VirtualEthernet.Station station = to.ethernet.plug(time.newLoop(), 0x0200_0000_0100L + number);
        UplinkPort port = station.uplink("up" + number, uplinkName(number), site.name, site.discards.newPart());
        site.gateway
                .ports()
                .attach(port, new UplinkSettings(Set.of(export), UplinkSettings.DEFAULT_MAX_PROXIES), "1.2", false);
        return new Cable(site, port, station);
    }

    /** Registers FCP with these features, and symbolic names. */
    static ScriptedDevice register(ScriptedDevice device, int features) {
        device.nameServer("0218", "00" + device.id + "03 7031" + device.name);
        device.nameServer("0239", "10000000000000" + device.name + "02 6e31");
        device.nameServer("0217", "00" + device.id + "00000100 00*28");
        device.nameServer("021f", "00" + device.id + "0000 0%d 08".formatted(features));
        return device;
    }

    void run(int seconds) {
        time.advanceSeconds(seconds);
    }

    /** Logs the one in to the other, and returns the addresses by which each knows the other. */
    List<String> logIn(ScriptedDevice from, ScriptedDevice to) {
        from.take();
        to.take();
        String target = from.addressOf(to.name);
        String source = to.addressOf(from.name);
        from.send(Frames.request(target, from.id, 0x10, Frames.login("03", from.name)));
        time.advanceMillis(400);
        assertThat(to.take()).contains(Frames.request(to.id, source, 0x10, Frames.login("03", from.name)));
        to.send(Frames.reply(source, to.id, 0x10, Frames.login("02", to.name)));
        time.advanceMillis(100);
        assertThat(from.take()).contains(Frames.reply(from.id, target, 0x10, Frames.login("02", to.name)));
        return List.of(target, source);
    }

    /** Logs in, and sends a frame each way. */
    void assertTalk(ScriptedDevice one, ScriptedDevice other) {
        List<String> known = logIn(one, other);
        one.send(Frames.data(known.getFirst(), one.id, "c0ffee01"));
        other.send(Frames.data(known.getLast(), other.id, "c0ffee02"));
        time.advanceMillis(100);
        assertThat(other.take()).containsExactly(Frames.data(other.id, known.getLast(), "c0ffee01"));
        assertThat(one.take()).containsExactly(Frames.data(one.id, known.getFirst(), "c0ffee02"));
    }

    PortReport portOf(Cable cable) {
        return fabric.await(cable.site().gateway.ports().reports()).stream()
                .filter(port -> port.name().equals(cable.port().name()))
                .findFirst()
                .orElseThrow();
    }

    UplinkReport report(Cable cable) {
        return portOf(cable).uplink().orElseThrow();
    }

    List<Wwn> loginsAt(GatewaySite site) {
        return fabric.await(site.gateway.fabric().logins()).stream()
                .map(login -> login.record().portName())
                .toList();
    }

    Finding why(Wwn one, Wwn other) {
        return fabric.await(Diagnosis.of(near.gateway, one, other)).getLast();
    }

    long sent(String part) {
        return wire.stream().filter(frame -> frame.contains(part)).count();
    }

    void closeZoning() {
        fabric.stopIsns();
        fabric.startIsns(false);
    }

    void zone(String... members) {
        try {
            fabric.zone("zone", members);
        } catch (IsnsException refused) {
            throw new AssertionError(refused);
        }
    }

    @AfterEach
    void dropConnections() {
        fabric.network.cutAll();
        time.settle();
        san.close();
        fabric.close();
    }
}
