package ifcp.server.routes;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import ifcp.core.FcAddress;
import ifcp.core.Text;
import ifcp.core.Wwn;
import ifcp.core.io.Loop;
import ifcp.isns.FabricTime;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.Status;
import ifcp.isns.server.FabricAdmin;
import ifcp.isns.server.Zoning;
import ifcp.server.api.ApiPaths;
import ifcp.server.http.ApiError;
import ifcp.server.http.ApiRoute;
import ifcp.server.http.JsonInput;
import ifcp.server.http.Listing;
import ifcp.server.http.Reply;
import ifcp.server.text.Json;
import ifcp.server.text.Values;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** The iSNS server's part of the HTTP API. */
public final class FabricRoutes {
    private static final int MAX_IN_COMMAND = 64;

    @FunctionalInterface
    private interface Work<T> {
        T run() throws ApiError, IsnsException;
    }

    private final Supplier<FabricAdmin> fabric;
    private final Loop loop;

    public FabricRoutes(Supplier<FabricAdmin> fabric, Loop serversLoop) {
        this.fabric = fabric;
        loop = serversLoop;
    }

    public List<ApiRoute> all() {
        String zone = ApiPaths.ZONES + "/{name}";
        return List.of(
                new Listing<>(_ -> onLoop(fabric.get()::zones), FabricRoutes::describe)
                        .filter(
                                "member",
                                Wwn::parse,
                                (summary, port) -> summary.members().contains(port))
                        .at(ApiPaths.ZONES),
                new ApiRoute(
                        "GET",
                        zone,
                        request -> Reply.ok(describe(onLoop(() -> fabric.get().zone(request.name()))
                                .orElseThrow(() -> noZone(request.name()))))),
                new ApiRoute("PUT", zone, request -> onLoop(() -> putZone(request.name(), request.body()))),
                new ApiRoute("PATCH", zone, request -> onLoop(() -> patchZone(request.name(), request.body()))),
                new ApiRoute("DELETE", zone, request -> {
                    if (!onLoop(() -> fabric.get().deleteZone(request.name()))) throw noZone(request.name());
                    return Reply.NO_CONTENT;
                }),
                new ApiRoute(
                        "GET", ApiPaths.ZONING, _ -> Reply.ok(ZoningFile.write(onLoop(fabric.get()::exportZoning)))),
                new ApiRoute("PUT", ApiPaths.ZONING, request -> importZoning(request.body())),
                new ApiRoute("GET", ApiPaths.FABRIC_SETTINGS, _ -> onLoop(this::settings)),
                new ApiRoute("PATCH", ApiPaths.FABRIC_SETTINGS, request -> onLoop(() -> patchSettings(request.body()))),
                new Listing<>(_ -> onLoop(fabric.get()::gatewayReports), FabricRoutes::describe)
                        .at(ApiPaths.FABRIC_GATEWAYS),
                new Listing<>(_ -> onLoop(fabric.get()::ports), FabricRoutes::describe)
                        .filter(
                                "entity",
                                Function.identity(),
                                (port, entity) -> port.entity().equals(entity))
                        .filter(
                                "zone",
                                Function.identity(),
                                (port, name) -> port.zones().contains(name))
                        .at(ApiPaths.FABRIC_PORTS));
    }

    private <T> T onLoop(Work<T> work) throws ApiError {
        return ApiError.await(CompletableFuture.supplyAsync(
                () -> {
                    try {
                        return work.run();
                    } catch (IsnsException refused) {
                        boolean noRoom = refused.status() == Status.INTERNAL_ERROR || refused.status() == Status.BUSY;
                        throw new CompletionException(new ApiError(noRoom ? 507 : 400, Text.cause(refused)));
                    } catch (ApiError refused) {
                        throw new CompletionException(refused);
                    }
                },
                loop));
    }

    private Reply importZoning(JsonNode file) throws ApiError {
        Zoning zoning = ZoningFile.read(file);
        return onLoop(() -> {
            fabric.get().importZoning(zoning, ZoningFile.hasSets(file));
            return Reply.NO_CONTENT;
        });
    }

    /** What GET returns may be sent back, so its other fields are let through. */
    private Reply putZone(String name, JsonNode body) throws ApiError, IsnsException {
        if (!JsonInput.fields(body, "members", "name", "enabled").has("members"))
            throw ApiError.badRequest("members: is missing");
        if (!body.path("enabled").asBoolean(true))
            throw ApiError.badRequest("enabled: this route makes only enabled zones");
        return save(name, JsonInput.list(body, "members", Wwn::parse));
    }

    private Reply patchZone(String name, JsonNode body) throws ApiError, IsnsException {
        List<Wwn> added = JsonInput.list(JsonInput.fields(body, "add", "remove"), "add", Wwn::parse);
        Optional<FabricAdmin.ZoneSummary> zone = fabric.get().zone(name);
        if (zone.isEmpty() && added.isEmpty()) throw noZone(name);
        Set<Wwn> members =
                new LinkedHashSet<>(zone.map(FabricAdmin.ZoneSummary::members).orElse(List.of()));
        for (Wwn removed : JsonInput.list(body, "remove", Wwn::parse)) {
            // Report a port that is not a member. Otherwise a mistyped WWPN would look like a successful removal.
            if (!members.remove(removed)) throw new ApiError(409, removed + " is not in the zone");
        }
        members.addAll(added);
        if (zone.isPresent() && !zone.get().enabled()) throw wouldEnable(name, members);
        return save(name, members);
    }

    private static ApiError wouldEnable(String name, Set<Wwn> members) {
        String ports = members.isEmpty() || members.size() > MAX_IN_COMMAND
                ? "WWPN..."
                : members.stream().map(Wwn::toString).collect(Collectors.joining(" "));
        return new ApiError(409, """
                the zone is disabled, and this would enable it. If you mean that, run: ifcp zone set %s %s
                To keep it disabled, edit the output of ifcp zone export, and load that with ifcp zone import""".formatted(shellWord(name), ports));
    }

    private static String shellWord(String name) {
        if (name.matches("\\w[\\w.:+-]*")) return name;
        String escaped = Text.printable(name.replace("\\", "\\\\").replace("'", "\\'"));
        return (name.startsWith("-") ? "-- " : "") + (escaped.equals(name) ? "'" : "$'") + escaped + "'";
    }

    private Reply save(String name, Collection<Wwn> members) throws ApiError, IsnsException {
        JsonInput.value(JsonNodeFactory.instance.textNode(name), "name", ZoningFile::storableName);
        boolean isNew = fabric.get().zone(name).isEmpty();
        return Reply.json(isNew ? 201 : 200, describe(fabric.get().putZone(name, members)));
    }

    private Reply settings() {
        FabricTime time = fabric.get().time();
        return Reply.ok(Json.object()
                .put("openZoning", fabric.get().isOpenZoning())
                .put("ipTov", time.ipTov().map(Values::format).orElse(null))
                .set("timeServers", Json.addresses(time.servers())));
    }

    private Reply patchSettings(JsonNode body) throws ApiError, IsnsException {
        JsonNode limit = JsonInput.fields(body, "ipTov", "timeServers").path("ipTov");
        FabricTime before = fabric.get().time();
        Optional<Duration> ipTov = limit.isNull()
                ? Optional.empty()
                : limit.isMissingNode() ? before.ipTov() : Optional.of(JsonInput.value(limit, "ipTov", Values::ipTov));
        List<InetSocketAddress> servers = body.has("timeServers")
                ? JsonInput.list(body, "timeServers", text -> Values.address(text, Values.NTP_PORT))
                : before.servers();
        if (servers.size() > FabricTime.MAX_SERVERS)
            throw ApiError.badRequest("timeServers: at most " + FabricTime.MAX_SERVERS);
        fabric.get().setTime(new FabricTime(ipTov, servers.stream().distinct().toList()));
        return settings();
    }

    private static ApiError noZone(String name) {
        return new ApiError(404, "there is no zone named " + Text.printable(name));
    }

    private static JsonNode describe(FabricAdmin.ZoneSummary zone) {
        return Json.object()
                .put("name", zone.name())
                .put("enabled", zone.enabled())
                .set("members", Json.texts(zone.members()));
    }

    private static JsonNode describe(FabricAdmin.GatewayReport report) {
        FabricAdmin.GatewaySummary gateway = report.gateway();
        ObjectNode entry = Json.object().put("name", gateway.name()).put("entity", gateway.entity());
        entry.set("portals", Json.addresses(gateway.portals()));
        entry.set("domains", Json.array(gateway.domains(), JsonNodeFactory.instance::numberNode));
        entry.put("ports", gateway.ports()).put("connected", gateway.connected());
        entry.put("addressMode", report.addressMode().orElse(null));
        return entry.set("problems", Json.texts(report.problems()));
    }

    private static JsonNode describe(FabricAdmin.PortSummary port) {
        return Json.object()
                .put("wwpn", port.name().toString())
                .put("portId", FcAddress.format(port.portId()))
                .put("symbolicName", port.symbolicName())
                .put("entity", port.entity())
                .put("alsoClaimedBy", port.claimant().orElse(null))
                .set("zones", Json.texts(port.zones()));
    }
}
