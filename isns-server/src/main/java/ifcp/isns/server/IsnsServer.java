package ifcp.isns.server;

import ifcp.core.Text;
import ifcp.core.io.ConnectionGate;
import ifcp.core.io.Loop;
import ifcp.core.io.Network;
import ifcp.core.io.PeerIdentity;
import ifcp.core.io.Refusal;
import ifcp.core.io.Refusals;
import ifcp.core.io.Wire;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsConnection;
import ifcp.isns.codec.IsnsException;
import ifcp.isns.codec.ObjectKind;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Response;
import ifcp.isns.codec.Status;
import ifcp.isns.codec.Tag;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.InstantSource;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The name service of a fabric. It runs on one loop. */
public final class IsnsServer {
    private static final Logger LOG = LoggerFactory.getLogger(IsnsServer.class);

    /** The connection limits for the {@link Network} that is passed to the server. */
    public static final ConnectionGate.Limits LIMITS = new ConnectionGate.Limits("iSNS connections", 4096, 256);

    /** The server at one moment. Requests are counted from its start. */
    public record Statistics(long entities, long ports, int zones, int connections, long requests, long refusals) {}

    private long requests;
    private long refusals;
    private final Loop loop;
    private final boolean openZoning;
    private final Set<Key> controlNodes;
    private final Database database;
    private final Contacts contacts;
    private final Registrar registrar;
    private final Authority authority;
    private final Refusals turnedAway;
    private final Subscriptions subscriptions;
    private final ZoneRequests zoneRequests;
    private final Domains domains;
    private final FabricAdmin admin;
    private final Set<IsnsConnection> connections = new LinkedHashSet<>();
    private final IsnsConnection.Handler handler = new Dispatcher();
    private final Network.Acceptor acceptor;
    private final Heartbeat heartbeat;

    /** Loads the store and starts to serve. The caller still has to close the store. Call it from outside the loop. */
    public IsnsServer(Loop loop, Network network, IsnsSettings settings, IsnsStore store, InstantSource clock)
            throws IOException {
        this(loop, network, settings, store, clock, new Refusals());
    }

    public IsnsServer(
            Loop loop,
            Network network,
            IsnsSettings settings,
            IsnsStore store,
            InstantSource clock,
            Refusals turnedAway)
            throws IOException {
        this.turnedAway = turnedAway;
        this.loop = loop;
        openZoning = settings.openZoning();
        controlNodes = settings.controlNodes().stream().map(IsnsSettings::keyOf).collect(Collectors.toSet());
        database = new Database(store);
        contacts = new Contacts(loop, network, settings.listen().getAddress(), clock, database, this::adopt);
        Notifier notifier = new Notifier(database, contacts, openZoning);
        database.observe(contacts);
        database.observe(notifier);
        Conflicts conflicts = new Conflicts(loop::nanoTime);
        registrar = new Registrar(database, controlNodes, conflicts);
        subscriptions = new Subscriptions(database, controlNodes, notifier);
        zoneRequests = new ZoneRequests(database);
        authority = new Authority(database, controlNodes);
        domains = new Domains(database);
        admin = new FabricAdmin(database, contacts, conflicts, openZoning);
        if (openZoning && !database.zones().all().isEmpty())
            LOG.warn("Zoning is open, so the stored zones have no effect");
        loop.execute(contacts::start);
        acceptor = network.listen(loop, settings.listen(), this::adopt);
        heartbeat = new Heartbeat(loop, network, acceptor.address());
        settings.heartbeat().ifPresent(to -> loop.execute(() -> heartbeat.start(to)));
        LOG.info("The iSNS server listens on {}", Text.of(acceptor.address()));
    }

    public InetSocketAddress address() {
        return acceptor.address();
    }

    /** Use it on the server's loop. */
    public FabricAdmin admin() {
        return admin;
    }

    /** Call it on the server's loop. */
    public Statistics statistics() {
        return new Statistics(
                database.all(ObjectKind.ENTITY).count(),
                database.all(ObjectKind.PORT).filter(FabricAdmin::isDevice).count(),
                database.zones().all().size(),
                connections.size(),
                requests,
                refusals);
    }

    /** Any thread may call it. */
    public void stop() {
        acceptor.close();
        loop.execute(() -> {
            heartbeat.stop();
            contacts.stop();
            List.copyOf(connections).forEach(IsnsConnection::close);
        });
    }

    private IsnsConnection adopt(Wire wire) {
        IsnsConnection connection = IsnsConnection.start(wire, IsnsConnection.Role.SERVER, handler);
        connections.add(connection);
        return connection;
    }

    private Response serve(IsnsConnection connection, Request request) throws IsnsException {
        return switch (request.function()) {
            case Request.REGISTER -> registrar.register(request, source(request));
            case Request.QUERY -> query(request).answer(request);
            case Request.GET_NEXT -> query(request).next(request);
            case Request.DEREGISTER ->
                registrar.deregister(request, source(request).requireKnown());
            case Request.SCN_REGISTER ->
                subscriptions.subscribe(request, source(request).requireKnown());
            case Request.SCN_DEREGISTER ->
                subscriptions.unsubscribe(request, source(request).requireKnown());
            case Request.SCN_EVENT ->
                subscriptions.relayEvent(request, source(request).requireKnown());
            case Request.ZONE_REGISTER -> zoning(request).registerZone(request);
            case Request.ZONE_DEREGISTER -> zoning(request).deregisterZone(request);
            case Request.SET_REGISTER -> zoning(request).registerSet(request);
            case Request.SET_DEREGISTER -> zoning(request).deregisterSet(request);
            case Request.REQUEST_DOMAIN -> domains.assign(domainClient(request, connection), request);
            case Request.RELEASE_DOMAIN -> domains.release(domainClient(request, connection), request);
            case Request.LIST_DOMAINS -> domains.list(request);
            default ->
                throw new IsnsException(
                        Status.FUNCTION_NOT_SUPPORTED, "function " + request.function() + " is not served");
        };
    }

    private Source source(Request request) throws IsnsException {
        return Source.of(request, database, controlNodes);
    }

    private Query query(Request request) throws IsnsException {
        return new Query(
                database, new Scope(database, source(request).requireKnown(), openZoning), contacts::lastHeard);
    }

    private ZoneRequests zoning(Request request) throws IsnsException {
        source(request).requireControl();
        return zoneRequests;
    }

    /**
     * The entity behind a domain ID request, whose source is a switch name or an entity. The switch need not be
     * registered as a port.
     */
    private Key domainClient(Request request, IsnsConnection connection) throws IsnsException {
        Attribute source = request.source();
        return entityOf(source)
                .or(() -> contacts.entityOn(connection).filter(_ -> source.is(Tag.SWITCH_NAME)))
                .orElseThrow(() -> new IsnsException(Status.SOURCE_UNKNOWN, "source " + source + " is not registered"));
    }

    private Optional<Key> entityOf(Attribute source) {
        return Key.parse(List.of(source.is(Tag.SWITCH_NAME) ? source.as(Tag.PORT_NAME) : source))
                .flatMap(database::find)
                .flatMap(IsnsObject::entity);
    }

    private final class Dispatcher implements IsnsConnection.Handler {
        @Override
        public Response onRequest(IsnsConnection connection, Request request) throws IsnsException {
            requests++;
            Response response;
            try {
                response = database.transact(
                        () -> authority.serve(connection.peer(), request, () -> serve(connection, request)));
            } catch (IsnsException refused) {
                refusals++;
                if (refused.status() == Status.SOURCE_UNAUTHORIZED
                        && !(connection.peer() instanceof PeerIdentity.Unproven))
                    turnedAway.note(Refusal.WRONG_OWNER, connection.remoteAddress(), Text.cause(refused));
                throw refused;
            }
            // Only a successful request renews the registration: a refused one may come from another claimant of the
            // name.
            entityOf(request.source()).ifPresent(entity -> contacts.heardFrom(entity, connection));
            return response;
        }

        @Override
        public void onTooLong(IsnsConnection connection, String cause) {
            turnedAway.note(Refusal.MESSAGE_SIZE, connection.remoteAddress(), cause);
        }

        @Override
        public void onClosed(IsnsConnection connection, String cause) {
            connections.remove(connection);
            contacts.onClosed(connection, cause);
        }
    }
}
