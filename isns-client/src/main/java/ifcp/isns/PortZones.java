package ifcp.isns;

import ifcp.core.Wwn;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.Tag;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * The enabled zones that one port is in, and the ports that they hold.
 *
 * @param open whether the server lets every port see every other
 */
public record PortZones(List<String> names, Set<Wwn> members, boolean open) {
    static PortZones of(Wwn port, List<Attribute> answer) {
        Function<Tag, Stream<Attribute>> all =
                tag -> answer.stream().filter(attribute -> attribute.is(tag) && !attribute.isEmpty());
        List<Wwn> members = all.apply(Tag.MEMBER_PORT_NAME).map(Attribute::name).toList();
        // With open zoning the server reports a default zone, which does not list the port as a member.
        boolean open = all.apply(Tag.ZONE_ID).count() > Collections.frequency(members, port);
        return new PortZones(all.apply(Tag.ZONE_NAME).map(Attribute::text).toList(), Set.copyOf(members), open);
    }

    public boolean admit(Wwn other) {
        return open || members.contains(other);
    }
}
