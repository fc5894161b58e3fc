package ifcp.isns;

import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Tag;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Collects the attributes that follow one port name in the answer to a query. */
final class PortAnswer {
    private final Map<Tag, Attribute> port = new EnumMap<>(Tag.class);
    private final List<Map<Tag, Attribute>> portals = new ArrayList<>();
    /** A server may list the attributes portal by portal, or all addresses first. This is where the last run of addresses began. */
    private int runStart;

    private boolean inRun;

    private PortAnswer() {}

    /** The ports that can be reached. A port needs a Port ID, and its gateway a TCP portal. */
    static List<PortRecord> allIn(List<Attribute> answer) {
        List<PortAnswer> ports = new ArrayList<>();
        for (Attribute attribute : answer) {
            if (attribute.is(Tag.PORT_NAME)) ports.add(new PortAnswer());
            if (!ports.isEmpty())
                attribute.tag().ifPresent(tag -> ports.getLast().add(tag, attribute));
        }
        return ports.stream().flatMap(port -> port.toRecord().stream()).toList();
    }

    private void add(Tag tag, Attribute attribute) {
        if (tag == Tag.PORTAL_ADDRESS) {
            if (!inRun) runStart = portals.size();
            portals.add(new EnumMap<>(Map.of(tag, attribute)));
        } else if (tag.kind() == ObjectKind.PORTAL) {
            portals.subList(runStart, portals.size()).stream()
                    .filter(portal -> !portal.containsKey(tag))
                    .findFirst()
                    .ifPresent(portal -> portal.put(tag, attribute));
        } else if (!attribute.isEmpty() && tag != Tag.ALL_PORTALS) {
            port.putIfAbsent(tag, attribute);
        }
        inRun = tag == Tag.PORTAL_ADDRESS;
    }

    private Optional<PortRecord> toRecord() {
        portals.forEach(portal -> portal.values().removeIf(Attribute::isEmpty));
        List<PortRecord> overTcp = portals.stream()
                .filter(portal -> portal.containsKey(Tag.PORTAL_ADDRESS))
                .map(PortRecord::new)
                .filter(portal -> (portal.number(Tag.PORTAL_PORT) & Tag.UDP_PORT) == 0)
                .limit(Portal.MAX_PER_GATEWAY)
                .toList();
        if (overTcp.isEmpty() || !port.keySet().containsAll(List.of(Tag.PORT_NAME, Tag.PORT_ID)))
            return Optional.empty();
        port.putAll(overTcp.getFirst().attributes());
        if (overTcp.size() > 1)
            port.put(
                    Tag.ALL_PORTALS,
                    Portal.pack(overTcp.stream().map(PortRecord::firstPortal).toList()));
        return Optional.of(new PortRecord(port));
    }
}
