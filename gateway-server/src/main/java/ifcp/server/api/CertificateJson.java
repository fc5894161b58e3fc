package ifcp.server.api;

import com.fasterxml.jackson.databind.node.ObjectNode;
import ifcp.core.Wwn;
import ifcp.core.io.PeerIdentity;
import ifcp.server.text.Json;
import java.time.Instant;

/** A certificate as the API and {@code ifcp pki list} show it. */
public final class CertificateJson {
    private CertificateJson() {}

    public static ObjectNode of(String serial, PeerIdentity.Certified identity, Instant expiry) {
        return Json.object()
                .put("serial", serial)
                .put("wwn", identity.gateway().map(Wwn::toString).orElse(null))
                .put("isns", identity.isnsServer())
                .put("expires", expiry.toString())
                .set("ports", Json.texts(identity.ports().stream().sorted().toList()));
    }
}
