package ifcp.isns.codec;

import java.util.ArrayList;
import java.util.List;

/** An iSNS response. */
public record Response(int status, List<Attribute> attributes) {
    public static final Response SUCCESS = new Response(Status.SUCCESS, List.of());

    public Response {
        attributes = List.copyOf(attributes);
    }

    public static Response of(List<Attribute> key, List<Attribute> operating) {
        List<Attribute> all = new ArrayList<>(key);
        all.add(Attribute.DELIMITER);
        all.addAll(operating);
        return new Response(Status.SUCCESS, all);
    }

    public boolean isSuccess() {
        return status == Status.SUCCESS;
    }

    public List<Attribute> operating() {
        return Request.afterDelimiter(attributes);
    }
}
