package ifcp.isns.server.cluster;

import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.core.io.Wire;
import ifcp.isns.GatewayIdentity;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsConnection;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.Notices;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Response;
import ifcp.isns.codec.Status;
import ifcp.isns.codec.Tag;
import java.time.Duration;
import java.util.List;

/** Refuses a client's first request and then hangs up, so that the client tries another member. */
final class TurnedAway implements IsnsConnection.Handler {
    private static final Duration PATIENCE = Duration.ofSeconds(5);

    private final Loop loop;
    private final String reason;
    private final Alarm hangUp;

    private TurnedAway(Loop loop, String reason) {
        this.loop = loop;
        this.reason = reason;
        hangUp = new Alarm(loop);
    }

    static void tell(Wire wire, String reason) {
        TurnedAway refusal = new TurnedAway(wire.loop(), reason);
        IsnsConnection connection = IsnsConnection.start(wire, IsnsConnection.Role.SERVER, refusal);
        refusal.hangUp.set(PATIENCE, connection::close);
    }

    @Override
    public Response onRequest(IsnsConnection connection, Request request) throws IsnsException {
        loop.execute(connection::close);
        Attribute source = request.source();
        // Only our own gateways know the attribute that carries the reason.
        boolean ours = source.is(Tag.PORT_NAME) && request.key().contains(GatewayIdentity.entityOf(source.name()));
        return new Response(Status.BUSY, ours ? List.of(Notices.unavailable(reason)) : List.of());
    }

    @Override
    public void onClosed(IsnsConnection connection, String cause) {
        hangUp.cancel();
    }
}
