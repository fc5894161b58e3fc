package ifcp.isns.codec;

import java.util.ArrayList;
import java.util.List;

/**
 * An iSNS request.
 *
 * @param replace the replace flag of a registration
 * @param attributes the source, then usually the message key, a delimiter and the operating attributes
 */
public record Request(int function, boolean replace, List<Attribute> attributes) {
    public static final int REGISTER = 0x01;
    public static final int QUERY = 0x02;
    public static final int GET_NEXT = 0x03;
    public static final int DEREGISTER = 0x04;
    public static final int SCN_REGISTER = 0x05;
    public static final int SCN_DEREGISTER = 0x06;
    public static final int SCN_EVENT = 0x07;
    public static final int SCN = 0x08;
    public static final int ZONE_REGISTER = 0x09;
    public static final int ZONE_DEREGISTER = 0x0A;
    public static final int SET_REGISTER = 0x0B;
    public static final int SET_DEREGISTER = 0x0C;
    public static final int STATUS_INQUIRY = 0x0D;
    public static final int REQUEST_DOMAIN = 0x11;
    public static final int RELEASE_DOMAIN = 0x12;
    public static final int LIST_DOMAINS = 0x13;

    public static final int OBJECT_UPDATED = 0x04;
    public static final int OBJECT_ADDED = 0x08;
    public static final int OBJECT_REMOVED = 0x10;

    public Request {
        attributes = List.copyOf(attributes);
    }

    public static Request of(int function, Attribute source, List<Attribute> key, List<Attribute> operating) {
        List<Attribute> all = new ArrayList<>(List.of(source));
        all.addAll(key);
        all.add(Attribute.DELIMITER);
        all.addAll(operating);
        return new Request(function, false, all);
    }

    public Request replacing() {
        return new Request(function, true, attributes);
    }

    /** The same query, asking for one more attribute. */
    public Request alsoAsking(Tag tag) {
        return alsoAsking(Attribute.empty(tag));
    }

    public Request alsoAsking(Attribute wanted) {
        List<Attribute> all = new ArrayList<>(attributes);
        all.add(wanted);
        return new Request(function, replace, all);
    }

    public Attribute source() throws IsnsException {
        if (attributes.isEmpty() || attributes.getFirst().isEmpty()) {
            throw new IsnsException(Status.SOURCE_ABSENT, "the request names no source");
        }
        return attributes.getFirst();
    }

    public List<Attribute> key() {
        return attributes.stream()
                .skip(1)
                .takeWhile(attribute -> !attribute.is(Tag.DELIMITER))
                .toList();
    }

    public List<Attribute> operating() {
        return afterDelimiter(attributes);
    }

    static List<Attribute> afterDelimiter(List<Attribute> attributes) {
        int delimiter = attributes.indexOf(Attribute.DELIMITER);
        return delimiter < 0 ? List.of() : attributes.subList(delimiter + 1, attributes.size());
    }
}
