package ifcp.isns.server.database;

import ifcp.isns.codec.Request;
import java.util.Optional;

/** What one request did to one object. */
public record Change(Key key, Optional<IsnsObject> before, Optional<IsnsObject> after) {
    /** The object as it is, or as it last was. */
    public IsnsObject latest() {
        return after.or(() -> before).orElseThrow();
    }

    public int event() {
        return before.isEmpty()
                ? Request.OBJECT_ADDED
                : after.isEmpty() ? Request.OBJECT_REMOVED : Request.OBJECT_UPDATED;
    }
}
