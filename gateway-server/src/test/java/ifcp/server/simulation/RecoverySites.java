package ifcp.server.simulation;

import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.FrameSink;
import ifcp.core.Wwn;
import ifcp.core.io.Loop;
import ifcp.port.InProcessPort;
import ifcp.server.fixture.GatewaySite;
import ifcp.testing.Hex;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.VirtualFabric;

/** Two gateways with a device on each. Starting them takes far longer than a play, so each play has only a new session. */
final class RecoverySites {
    /** A device's place on the fabric, which a new {@link RecoveryPort} takes for each play. */
    final class Socket implements InProcessPort.Device {
        final String name;
        final Loop loop = fabric.time.newLoop();
        final FrameSink link;
        int id;
        int peer;
        FrameSink receiver = accept -> id = accept.destination();

        private Socket(GatewaySite site, String name) {
            this.name = name;
            link = site.port.plug(loop, this);
            link.send(Els.request(0xFFFFFE, 0, 1, Hex.bytes(Frames.login("04", name))));
            fabric.time.settle();
        }

        @Override
        public void send(FcFrame frame) {
            receiver.send(frame);
        }

        /** It happens only when the gateways stop. */
        @Override
        public void onCleared(int portId) {}
    }

    final VirtualFabric fabric = new VirtualFabric();
    final GatewaySite near;
    final GatewaySite far;
    final Socket host;
    final Socket target;

    RecoverySites(boolean transparent, boolean accelerates) {
        String settings = "addressMode: %s\nwan: {writeAcceleration: %b}"
                .formatted(transparent ? "transparent" : "translation", accelerates);
        near = new GatewaySite(fabric, 1, settings);
        far = new GatewaySite(fabric, 2, settings);
        host = new Socket(near, "05");
        target = new Socket(far, "09");
        host.peer = transparent ? target.id : 0x020100;
        target.peer = transparent ? host.id : 0x020100;
    }

    void logOut() {
        host.receiver = _ -> {};
        target.receiver = frame -> {
            if (frame.isElsRequest(Els.LOGO)) target.link.send(Els.accept(frame));
        };
        host.link.send(Els.logout(host.peer, host.id, Wwn.parse(Frames.name(host.name)), 1));
        fabric.time.advanceSeconds(1);
    }

    void stop() {
        host.receiver = _ -> {};
        target.receiver = _ -> {};
        near.gateway.stop();
        far.gateway.stop();
        fabric.time.advanceSeconds(10);
        fabric.close();
    }
}
