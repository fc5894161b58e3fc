package ifcp.fabric.fdmi;

import ifcp.core.Wwn;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What one login has registered. No table is shared between logins, so a device can neither change nor block the
 * registration of another. A refused request changes nothing.
 */
public final class FdmiRegistration {
    private static final int MOST_PORTS = 64;

    /** Where a login came from. The NPIV logins of one adapter have the same card. */
    public record Card(int portNumber, OptionalLong mac) {}

    record Adapter(Wwn id, List<Wwn> ports, FdmiAttributes attributes) {
        Adapter with(FdmiAttributes changed) {
            return new Adapter(id, ports, changed);
        }
    }

    private final Wwn portName;
    private final Card card;
    private @Nullable Adapter adapter;
    /** The adapter that this port has named by RPRT. */
    private @Nullable Wwn joined;

    private FdmiAttributes portAttributes = FdmiAttributes.NONE;

    public FdmiRegistration(Wwn portName, Card card) {
        this.portName = portName;
        this.card = card;
    }

    /** Empty if there are no attributes. An NPIV port is reported with the adapter that its physical port registered. */
    public Optional<FdmiReport> report(Function<Wwn, Optional<FdmiRegistration>> byPortName) {
        FdmiAttributes ofAdapter = adapter()
                .or(() -> Optional.ofNullable(joined)
                        .flatMap(byPortName)
                        .filter(this::hasJoined)
                        .flatMap(FdmiRegistration::adapter))
                .map(Adapter::attributes)
                .orElse(FdmiAttributes.NONE);
        if (ofAdapter.isEmpty() && portAttributes.isEmpty()) return Optional.empty();
        return Optional.of(new FdmiReport(ofAdapter, portAttributes));
    }

    Wwn portName() {
        return portName;
    }

    Optional<Adapter> adapter() {
        return Optional.ofNullable(adapter);
    }

    FdmiAttributes portAttributes() {
        return portAttributes;
    }

    boolean hasAdapter(Wwn id) {
        return adapter != null && adapter.id().equals(id);
    }

    /** A port's claim to belong to an adapter counts only if the two are on the same card. */
    boolean hasJoined(FdmiRegistration owner) {
        return joined != null && owner.hasAdapter(joined) && card.equals(owner.card);
    }

    void apply(FdmiCommand command, ByteBuffer request) throws FdmiRefusal {
        Wwn subject = new Wwn(request.getLong());
        switch (command) {
            case RHBA -> registerAdapter(subject, request);
            case RHAT -> {
                Adapter own = ownAdapter(subject);
                adapter = own.with(own.attributes().withBlock(request, FdmiScope.ADAPTER));
            }
            case RPRT -> {
                registerPort(new Wwn(request.getLong()), request);
                joined = subject;
            }
            case RPA -> registerPort(subject, request);
            case DHBA -> deregisterAdapter(subject);
            case DHAT -> adapter = ownAdapter(subject).with(FdmiAttributes.NONE);
            case DPRT -> {
                clearPort(subject);
                joined = null;
            }
            case DPA -> clearPort(subject);
            case GRHL, GHAT, GRPL, GPAT -> throw new IllegalArgumentException(command + " is a query");
        }
    }

    private void registerAdapter(Wwn id, ByteBuffer request) throws FdmiRefusal {
        if (adapter != null) throw new FdmiRefusal(FdmiRefusal.ALREADY_REGISTERED);
        int count = request.getInt();
        if (count < 0 || count > MOST_PORTS) throw new FdmiRefusal(FdmiRefusal.UNEXPLAINED);
        List<Wwn> ports = new ArrayList<>();
        while (ports.size() < count) ports.add(new Wwn(request.getLong()));
        if (!ports.contains(portName)) throw new FdmiRefusal(FdmiRefusal.SENDER_NOT_LISTED);
        adapter = new Adapter(id, List.copyOf(ports), FdmiAttributes.NONE.withBlock(request, FdmiScope.ADAPTER));
    }

    /** Linux begins by deregistering its adapter, whether it has one or not. */
    private void deregisterAdapter(Wwn id) throws FdmiRefusal {
        if (!hasAdapter(id) && !id.equals(portName)) throw FdmiScope.ADAPTER.noAttributes();
        adapter = null;
        portAttributes = FdmiAttributes.NONE;
    }

    private void registerPort(Wwn port, ByteBuffer request) throws FdmiRefusal {
        requireOwnPort(port);
        portAttributes = portAttributes.withBlock(request, FdmiScope.PORT);
    }

    private void clearPort(Wwn port) throws FdmiRefusal {
        requireOwnPort(port);
        portAttributes = FdmiAttributes.NONE;
    }

    private Adapter ownAdapter(Wwn id) throws FdmiRefusal {
        return adapter().filter(_ -> hasAdapter(id)).orElseThrow(FdmiScope.ADAPTER::noAttributes);
    }

    private void requireOwnPort(Wwn port) throws FdmiRefusal {
        if (!port.equals(portName)) throw new FdmiRefusal(FdmiRefusal.PORT_NOT_REGISTERED);
    }
}
