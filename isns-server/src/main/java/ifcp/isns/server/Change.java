package ifcp.isns.server;

import ifcp.isns.codec.Request;
import java.util.Optional;

/** What one request did to one object. */
record Change(Key key, Optional<IsnsObject> before, Optional<IsnsObject> after) {
    /** The object as it is, or as it last was. */
    IsnsObject latest() {
        return after.or(() -> before).orElseThrow();
    }

    int event() {
        return before.isEmpty()
                ? Request.OBJECT_ADDED
                : after.isEmpty() ? Request.OBJECT_REMOVED : Request.OBJECT_UPDATED;
    }
}
