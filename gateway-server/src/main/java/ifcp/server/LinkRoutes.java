package ifcp.server;

import ifcp.core.Wwn;
import ifcp.fcip.FcipEntity;
import ifcp.fcip.LinkReport;
import java.util.List;

/** The routes for a gateway's FCIP links, each of which goes by its peer's name. */
final class LinkRoutes {
    static final String LINKS = ApiRoute.API + "/links";

    private final FcipEntity fcip;

    LinkRoutes(FcipEntity fcip) {
        this.fcip = fcip;
    }

    List<ApiRoute> all() {
        String one = LINKS + "/{peer}";
        return List.of(
                new Listing<>(_ -> ApiError.await(fcip.reports()), Descriptions::link).at(LINKS),
                new ApiRoute(
                        "GET",
                        one,
                        request -> Reply.ok(Descriptions.link(find(fcip, request.name("peer", Wwn::parse))))),
                new ApiRoute("POST", one + "/reset", request -> {
                    Wwn peer = find(fcip, request.name("peer", Wwn::parse))
                            .settings()
                            .peer();
                    return Reply.ok(Descriptions.link(ApiError.await(fcip.reset(peer))));
                }));
    }

    static LinkReport find(FcipEntity fcip, Wwn peer) throws ApiError {
        return ApiError.await(fcip.report(peer)).orElseThrow(() -> new ApiError(404, "there is no link with " + peer));
    }
}
