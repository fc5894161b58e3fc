package ifcp.fabric.fdmi;

import ifcp.core.Wwn;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Answers one device's query. What lies outside its zones gets the same answer as what does not exist. */
final class FdmiQueries {
    private final FdmiRegistration own;
    private final Map<Wwn, FdmiRegistration> byPortName = new LinkedHashMap<>();
    private final Map<Wwn, FdmiRegistration> byAdapterId = new LinkedHashMap<>();

    FdmiQueries(FdmiRegistration own, List<FdmiRegistration> zoned) {
        this.own = own;
        byPortName.put(own.portName(), own);
        zoned.forEach(other -> byPortName.put(other.portName(), other));
        for (FdmiRegistration registration : byPortName.values()) {
            // An adapter's ID is usually the name of its first port, and then no other port may answer for it.
            registration
                    .adapter()
                    .map(FdmiRegistration.Adapter::id)
                    .filter(id -> registration.equals(own)
                            || byPortName.getOrDefault(id, registration).equals(registration))
                    .ifPresent(id -> byAdapterId.putIfAbsent(id, registration));
        }
    }

    byte[] answer(FdmiCommand command, ByteBuffer request) throws FdmiRefusal {
        if (command == FdmiCommand.GRHL) return list(List.copyOf(byAdapterId.keySet()));
        Wwn subject = new Wwn(request.getLong());
        if (command == FdmiCommand.GPAT) return portAttributes(subject);
        FdmiRegistration owner = byAdapterId.get(subject);
        if (owner == null) throw FdmiScope.ADAPTER.noAttributes();
        FdmiRegistration.Adapter adapter = owner.adapter().orElseThrow();
        byte[] ports = list(Stream.concat(
                        adapter.ports().stream().filter(port -> owner.equals(own) || byPortName.containsKey(port)),
                        byPortName.values().stream()
                                .filter(other -> other.hasJoined(owner))
                                .map(FdmiRegistration::portName))
                .distinct()
                .toList());
        if (command == FdmiCommand.GRPL) return ports;
        byte[] attributes = adapter.attributes().toBytes();
        return ByteBuffer.allocate(ports.length + attributes.length)
                .put(ports)
                .put(attributes)
                .array();
    }

    private byte[] portAttributes(Wwn port) throws FdmiRefusal {
        return Optional.ofNullable(byPortName.get(port))
                .map(FdmiRegistration::portAttributes)
                .filter(attributes -> !attributes.isEmpty())
                .orElseThrow(FdmiScope.PORT::noAttributes)
                .toBytes();
    }

    private static byte[] list(List<Wwn> names) {
        ByteBuffer out =
                ByteBuffer.allocate(Integer.BYTES + Long.BYTES * names.size()).putInt(names.size());
        names.forEach(name -> out.putLong(name.bits()));
        return out.array();
    }
}
