package ifcp.isns.codec;

import ifcp.core.Wwn;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What our server tells a gateway of ours about the zoning, in an answer or a notification. docs/isns.md has the format.
 *
 * @param afresh whether the gateway must first forget all that it knew. Only such an update has the allowed ports
 * @param complete whether the gateway now has the whole zoning. If not, it asks again
 * @param part the zones that are new or have changed. A zone without members is gone
 */
public record ZoningUpdate(boolean afresh, boolean complete, ZoneMap part) {
    private static final int LEAD = Attribute.OUR_OUI << 8;
    private static final int OPEN = 0x01;
    private static final int AFRESH = 0x02;
    private static final int COMPLETE = 0x04;
    private static final int NAMES_PER_ATTRIBUTE = 1000;

    /** The attribute with which a gateway asks for the zoning, unless that is still the one that it has. */
    public static Attribute askingUnless(ZoneMap known) {
        byte[] digest = known.digest();
        return Attribute.of(
                Tag.VENDOR_ZONING,
                ByteBuffer.allocate(4 + digest.length).putInt(LEAD).put(digest).array());
    }

    /** Empty if the message holds no update of ours. */
    public static Optional<ZoningUpdate> in(List<Attribute> message) {
        return values(message, Tag.VENDOR_ZONING, 8).findFirst().map(header -> {
            int flags = header.getInt();
            List<Wwn> allowed = values(message, Tag.VENDOR_ALLOWED_PORTS, 4)
                    .flatMap(value -> names(value).stream())
                    .toList();
            SortedMap<Integer, List<Wwn>> zones = new TreeMap<>();
            values(message, Tag.VENDOR_ZONE, 8)
                    .forEach(value -> zones.computeIfAbsent(value.getInt(), _ -> new ArrayList<>())
                            .addAll(names(value)));
            zones.replaceAll((_, members) -> List.copyOf(members));
            return new ZoningUpdate(
                    (flags & AFRESH) != 0, (flags & COMPLETE) != 0, new ZoneMap((flags & OPEN) != 0, allowed, zones));
        });
    }

    public List<Attribute> toAttributes() {
        int flags = (part.open() ? OPEN : 0) | (afresh ? AFRESH : 0) | (complete ? COMPLETE : 0);
        List<Attribute> attributes = new ArrayList<>(listing(Tag.VENDOR_ZONING, List.of(), LEAD, flags));
        if (afresh && !part.allowedPorts().isEmpty())
            attributes.addAll(listing(Tag.VENDOR_ALLOWED_PORTS, part.allowedPorts(), LEAD));
        part.zones().forEach((id, members) -> attributes.addAll(listing(Tag.VENDOR_ZONE, members, LEAD, id)));
        return attributes;
    }

    public ZoneMap appliedTo(ZoneMap known) {
        ZoneMap base = afresh ? ZoneMap.EMPTY : known;
        SortedMap<Integer, List<Wwn>> zones = new TreeMap<>(base.zones());
        zones.putAll(part.zones());
        zones.values().removeIf(List::isEmpty);
        return new ZoneMap(part.open(), (afresh ? part : known).allowedPorts(), zones);
    }

    /** One attribute, or as many as the names need. Each starts with the words. */
    private static List<Attribute> listing(Tag tag, List<Wwn> names, int... words) {
        List<Attribute> attributes = new ArrayList<>();
        for (int from = 0; from == 0 || from < names.size(); from += NAMES_PER_ATTRIBUTE) {
            List<Wwn> some = names.subList(from, Math.min(names.size(), from + NAMES_PER_ATTRIBUTE));
            ByteBuffer value = ByteBuffer.allocate(Integer.BYTES * words.length + Long.BYTES * some.size());
            IntStream.of(words).forEach(value::putInt);
            some.forEach(name -> value.putLong(name.bits()));
            attributes.add(Attribute.of(tag, value.array()));
        }
        return attributes;
    }

    private static Stream<ByteBuffer> values(List<Attribute> message, Tag tag, int leastLength) {
        return message.stream()
                .filter(attribute -> attribute.is(tag))
                .map(attribute -> ByteBuffer.wrap(attribute.bytes()))
                .filter(value -> value.remaining() >= leastLength && value.getInt() == LEAD);
    }

    private static List<Wwn> names(ByteBuffer value) {
        List<Wwn> names = new ArrayList<>();
        while (value.remaining() >= Long.BYTES) names.add(new Wwn(value.getLong()));
        return names;
    }
}
