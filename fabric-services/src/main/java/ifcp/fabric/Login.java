package ifcp.fabric;

import ifcp.core.DiscardReason;
import ifcp.core.Els;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.FrameBuilder;
import ifcp.core.ServiceParameters;
import ifcp.core.Wwn;
import ifcp.core.io.Loop;
import ifcp.isns.PortRecord;
import ifcp.isns.Registration;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.Tag;
import ifcp.port.LinkErrors;
import ifcp.port.VirtualLink;
import java.time.Duration;
import java.util.OptionalInt;
import java.util.function.Consumer;

/** A logged-in device on the control loop: its registration, its view of the fabric, and the services that it uses. */
final class Login implements LocalPort.Resolver {
    private final Fabric fabric;
    private final VirtualLink link;
    private final ServiceParameters device;
    private final Wwn fabricPort;
    private final LocalPort port;
    private final FabricController controller;
    private final PortView view;
    private final Registration registration;
    private final WellKnownServices services;
    private final int portNumber;
    private final long loggedInAt;
    private final Duration raTov;
    private final Echo echo;
    private boolean ended;

    Login(Fabric fabric, Loop portLoop, VirtualLink link, ServiceParameters device, int portId, int portNumber) {
        FabricSettings settings = fabric.settings();
        this.fabric = fabric;
        this.link = link;
        this.device = device;
        this.portNumber = portNumber;
        fabricPort =
                new Wwn((0x2000L + portNumber) << 48 | (settings.gateway().wwn().bits() & 0xFFFF_FFFF_FFFFL));
        loggedInAt = settings.loop().nanoTime();
        echo = new Echo(settings.loop());
        port = new LocalPort(
                device.portName(), portId, portLoop, link, settings.loop(), this, settings.discards(), fabric.times());
        raTov = fabric.times().promiseRaTov();
        controller = new FabricController(settings.loop(), portId, device.receiveSize(), this::send);
        view = new PortView(fabric, port, controller::onChanged);
        registration = fabric.isns()
                .register(
                        PortRecord.of(device.portName(), portId)
                                .with(Attribute.of(Tag.NODE_NAME, device.nodeName()))
                                .with(Attribute.of(Tag.FABRIC_PORT_NAME, fabricPort))
                                .with(Attribute.of(Tag.CLASSES_OF_SERVICE, device.classes())),
                        view);
        services = new WellKnownServices(this, controller, settings);
    }

    LocalPort port() {
        return port;
    }

    PortView view() {
        return view;
    }

    Registration registration() {
        return registration;
    }

    FabricInspector.LoginReport report() {
        Duration age = Duration.ofNanos(fabric.settings().loop().nanoTime() - loggedInAt);
        return new FabricInspector.LoginReport(
                portNumber,
                registration.record(),
                age,
                registration.problem(),
                view.entries().size());
    }

    void echo(Consumer<Echo.Outcome> done) {
        echo.send(port.portId(), FcAddress.FABRIC_CONTROLLER, this::send, done);
    }

    int receiveSize() {
        return device.receiveSize();
    }

    Duration raTov() {
        return raTov;
    }

    LinkErrors linkErrors() {
        return link.errors();
    }

    /** What the fabric says of itself to this device, when it logs in to the fabric or to one of its services. */
    ServiceParameters fabricParameters() {
        int classes = ServiceParameters.CLASS_2 | ServiceParameters.CLASS_3;
        return new ServiceParameters(fabricPort, fabric.settings().gateway().wwn(), device.receiveSize(), classes);
    }

    void accept(FcFrame request) {
        FcFrame accept = FrameBuilder.replyTo(request)
                .destination(port.portId())
                .build(fabricParameters().asFabricAccept(raTov));
        port.loop().execute(() -> link.accept(accept, port.portName(), port.listenerFor(this)));
    }

    void send(FcFrame frame) {
        FcFrame kept = frame.copy();
        port.loop().execute(() -> link.send(kept));
    }

    void logOut(FcFrame request) {
        port.loop().execute(() -> link.logOut(Els.accept(request)));
        onLost("it logged out");
    }

    void clear(String cause) {
        port.loop().execute(() -> link.clear(cause));
        onLost(cause);
    }

    void serve(FcFrame request) {
        if (ended) fabric.settings().discards().count(DiscardReason.NOT_LOGGED_IN);
        else if (request.destination() == FcAddress.BROADCAST)
            fabric.broadcast().fromDevice(this, request);
        else if (!echo.takes(request)) services.serve(request);
    }

    @Override
    public void findAddress(Wwn portName, Consumer<OptionalInt> found) {
        if (portName.equals(port.portName())) found.accept(addressOf(portName));
        else registration.lookUp(portName, () -> found.accept(addressOf(portName)));
    }

    OptionalInt addressOf(Wwn portName) {
        return portName.equals(port.portName()) ? OptionalInt.of(port.portId()) : view.addressOf(portName);
    }

    void onLost(String cause) {
        if (ended) return;
        ended = true;
        registration.withdraw();
        controller.close();
        echo.fail("it left the fabric");
        view.close();
        fabric.onLoggedOut(port.portName(), cause);
    }

    @Override
    public void announce(int address) {
        controller.onChanged(address);
    }
}
