package ifcp.server.routes;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import ifcp.core.io.Refusal;
import ifcp.security.Association;
import ifcp.security.Credentials;
import ifcp.security.Tls;
import ifcp.server.api.ApiPaths;
import ifcp.server.api.CertificateJson;
import ifcp.server.http.ApiRoute;
import ifcp.server.http.Reply;
import ifcp.server.protection.RunningSecurity;
import ifcp.server.protection.Tunnels;
import ifcp.server.text.Json;
import ifcp.server.text.Values;
import java.util.Optional;
import java.util.stream.Stream;

/** The route that says how a server is protected. strongSwan is asked at each request. */
public final class SecurityRoute {
    private SecurityRoute() {}

    public static ApiRoute of(RunningSecurity security) {
        return new ApiRoute("GET", ApiPaths.SECURITY, _ -> Reply.ok(describe(security)));
    }

    private static JsonNode describe(RunningSecurity security) {
        Tunnels tunnels = Tunnels.ask(security.settings());
        ObjectNode out =
                Json.object().put("mode", Values.format(security.settings().mode()));
        out.set(
                "problems",
                Json.texts(Stream.concat(security.problems().stream(), tunnels.problem().stream())
                        .toList()));
        out.set("warnings", Json.texts(security.warnings()));
        out.set("unprotected", Json.texts(security.unprotected()));
        out.set(
                "certificate",
                security.credentials().map(SecurityRoute::describe).orElse(null));
        out.set("associations", Json.array(tunnels.all(), SecurityRoute::describe));
        ObjectNode refusals = out.putObject("refusals");
        for (Refusal reason : Refusal.values()) {
            long count = security.refusals().count(reason);
            if (count > 0) refusals.put(Values.format(reason), count);
        }
        return out;
    }

    private static JsonNode describe(Credentials own) {
        return CertificateJson.of(own.serial(), own.identity(), own.expiry()).put("library", Tls.library());
    }

    private static JsonNode describe(Tunnels.Tunnel tunnel) {
        Optional<Association> installed = tunnel.association();
        return Json.object()
                .put("peer", tunnel.peer())
                .put("state", Values.format(tunnel.state()))
                .put("id", installed.map(Association::id).orElse(null))
                .put("cipher", installed.map(Association::cipher).orElse(null))
                .put(
                        "ageSeconds",
                        installed.map(Association::age).map(Json::seconds).orElse(null))
                .put(
                        "rekeyInSeconds",
                        installed
                                .flatMap(Association::untilRekey)
                                .map(Json::seconds)
                                .orElse(null))
                .put("bytesSent", installed.map(Association::bytesSent).orElse(0L))
                .put("bytesReceived", installed.map(Association::bytesReceived).orElse(0L));
    }
}
