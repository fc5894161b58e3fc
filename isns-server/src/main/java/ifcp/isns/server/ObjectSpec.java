package ifcp.isns.server;

import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Status;
import ifcp.isns.codec.Tag;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/** An object as a request describes it. */
record ObjectSpec(List<Attribute> key, List<Attribute> others) {
    ObjectKind kind() {
        return IsnsObject.kindOf(key.getFirst());
    }

    /** Splits operating attributes into objects, by the ordering rules of RFC 4171 section 5.6.4. */
    static List<ObjectSpec> allIn(List<Attribute> operating) throws IsnsException {
        List<ObjectSpec> specs = new ArrayList<>();
        for (Iterator<Attribute> rest = operating.iterator(); rest.hasNext(); ) {
            Attribute attribute = rest.next();
            Tag tag = attribute
                    .tag()
                    .orElseThrow(() ->
                            new IsnsException(Status.ATTRIBUTE_NOT_IMPLEMENTED, "an attribute is not one of iFCP"));
            if (tag == Tag.PORTAL_ADDRESS) {
                Attribute port = rest.hasNext() ? rest.next() : attribute;
                if (!port.is(Tag.PORTAL_PORT)) throw misplaced(tag);
                specs.add(new ObjectSpec(List.of(attribute, port), new ArrayList<>()));
            } else if (tag.isKey() && tag != Tag.PORTAL_PORT) {
                specs.add(new ObjectSpec(List.of(attribute), new ArrayList<>()));
            } else if (!tag.isKey() && !specs.isEmpty() && specs.getLast().kind() == tag.kind()) {
                specs.getLast().others().add(attribute);
            } else {
                throw misplaced(tag);
            }
        }
        for (ObjectSpec spec : specs) {
            if (spec.kind() != ObjectKind.ENTITY && spec.key().stream().anyMatch(Attribute::isEmpty)) {
                throw new IsnsException(Status.FORMAT_ERROR, "an object's key is empty");
            }
        }
        return specs;
    }

    private static IsnsException misplaced(Tag tag) {
        return new IsnsException(Status.FORMAT_ERROR, tag + " is out of place");
    }
}
