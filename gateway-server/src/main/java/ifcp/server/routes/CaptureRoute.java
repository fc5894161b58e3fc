package ifcp.server.routes;

import ifcp.core.Wwn;
import ifcp.port.PortDriver;
import ifcp.server.api.ApiPaths;
import ifcp.server.capture.Capture;
import ifcp.server.capture.Envelope;
import ifcp.server.gateway.Gateway;
import ifcp.server.http.ApiError;
import ifcp.server.http.ApiRequest;
import ifcp.server.http.ApiRoute;
import ifcp.server.http.Reply;
import ifcp.server.text.Values;
import ifcp.session.SessionRecord;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Semaphore;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/** The route that captures frames. They hold disk data, so it takes the admin token and is audited. */
public final class CaptureRoute implements ApiRoute.Handler {

    private static final long MIN_SIZE = 8 << 10;
    private static final long MAX_SIZE = 64 << 20;
    private static final int MAX_FRAMES = 1_000_000;
    private static final int WHOLE_FRAME = 4096;

    private final Gateway gateway;
    private final Semaphore idle = new Semaphore(1);

    private CaptureRoute(Gateway gateway) {
        this.gateway = gateway;
    }

    public static ApiRoute of(Gateway gateway) {
        return new ApiRoute(
                "POST",
                ApiPaths.CAPTURE,
                List.of("port", "session", "link", "duration", "frames", "size", "snap"),
                new CaptureRoute(gateway));
    }

    @Override
    public Reply handle(ApiRequest request) throws ApiError {
        Capture.Bounds bounds = new Capture.Bounds(
                request.optional("duration", text -> Values.duration(text, Duration.ofMillis(100), Duration.ofHours(1)))
                        .orElse(Duration.ofSeconds(10)),
                request.optional("frames", text -> Values.number(text, 1, MAX_FRAMES))
                        .orElse(MAX_FRAMES),
                request.optional("size", CaptureRoute::size).orElse(16L << 20),
                request.optional("snap", text -> Values.number(text, 64, WHOLE_FRAME))
                        .orElse(WHOLE_FRAME));
        if (Stream.of("port", "session", "link")
                        .filter(request.query()::containsKey)
                        .count()
                != 1) throw ApiError.badRequest("expected one of port, session and link");
        Capture.Subject subject = subject(request);
        if (!idle.tryAcquire())
            throw new ApiError(409, "another capture is running. Wait for it, or end its `ifcp capture` with Ctrl-C");
        return new Reply.Streamed(
                200,
                Map.of("Content-Type", "application/x-pcapng"),
                new Capture(subject, bounds, InstantSource.system(), System::nanoTime, idle::release));
    }

    private Capture.Subject subject(ApiRequest request) throws ApiError {
        String portId = request.query().get("port");
        String sessionId = request.query().get("session");
        if (portId != null) {
            PortDriver port = gateway.ports().all().get(PortRoutes.numberOf(gateway, portId) - 1);
            Envelope envelope = port.status().ethernet() ? new Envelope.Ethernet() : new Envelope.FibreChannel();
            return new Capture.Subject(port.name(), port.traffic(), envelope, () -> false);
        }
        if (sessionId == null) {
            Wwn peer = request.required("link", Wwn::parse);
            InetAddress far = LinkRoutes.find(gateway.fcip(), peer).connections().stream()
                    .map(connection -> connection.peer().getAddress())
                    .findFirst()
                    .orElse(InetAddress.getLoopbackAddress());
            // Analyzers know FCIP by its port.
            Envelope segments = new Envelope.Tcp(gateway.portal(), new InetSocketAddress(far, Values.FCIP_PORT));
            return new Capture.Subject(
                    "link " + peer, gateway.fcip().traffic(peer).orElseThrow(), segments, () -> false);
        }
        SessionRecord session = SessionRoutes.find(gateway.sessions(), sessionId);
        BooleanSupplier isOver = () -> session.state() == SessionRecord.State.ENDED;
        if (isOver.getAsBoolean()) throw SessionRoutes.hasEnded(session);
        return new Capture.Subject(
                "session " + session.id(),
                session.traffic(),
                new Envelope.Tcp(gateway.portal(), session.ends().remote().portal()),
                isOver);
    }

    private static long size(String text) {
        long size = Values.size(text);
        if (size < MIN_SIZE || size > MAX_SIZE)
            throw new IllegalArgumentException("expected a size from 8KiB to 64MiB");
        return size;
    }
}
