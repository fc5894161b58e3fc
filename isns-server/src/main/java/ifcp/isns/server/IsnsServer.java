package ifcp.isns.server;

import ifcp.core.Text;
import ifcp.core.io.Loop;
import ifcp.core.io.Network;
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
import java.util.Set;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The name service of a fabric. It runs on one loop. */
public final class IsnsServer {
    private static final Logger LOG = LoggerFactory.getLogger(IsnsServer.class);
    private static final int MAX_CONNECTIONS = 4096;

    private final Loop loop;
    private final Database database;
    private final Clients clients;
    private final Notifier notifier;
    private final Registrar registrar;
    private final Domains domains = new Domains();
    private final Set<IsnsConnection> connections = new LinkedHashSet<>();
    private final IsnsConnection.Handler handler = new Dispatcher();
    private final Network.Acceptor acceptor;

    /**
     * Starts to serve. Call it from outside the loop.
     *
     * @param openZoning whether every port may see every other
     */
    public IsnsServer(Loop loop, Network network, InetSocketAddress address, boolean openZoning, InstantSource clock)
            throws IOException {
        this.loop = loop;
        database = new Database(openZoning, this::beforeRemoval);
        clients = new Clients(loop, network, address.getAddress(), clock, this::adopt, this::expire);
        notifier = new Notifier(database, clients);
        registrar = new Registrar(database, notifier);
        acceptor = network.listen(loop, address, wire -> {
            if (connections.size() < MAX_CONNECTIONS) adopt(wire);
            else wire.reset();
        });
        LOG.info("The iSNS server listens on {}", Text.of(acceptor.address()));
        if (!openZoning) LOG.warn("Zoning is not open and there are no zones, so no port sees another");
    }

    public InetSocketAddress address() {
        return acceptor.address();
    }

    /** Any thread may call it. */
    public void stop() {
        acceptor.close();
        loop.execute(() -> {
            clients.forgetAll();
            List.copyOf(connections).forEach(IsnsConnection::close);
        });
    }

    private IsnsConnection adopt(Wire wire) {
        IsnsConnection connection = IsnsConnection.start(wire, IsnsConnection.Role.SERVER, handler);
        connections.add(connection);
        return connection;
    }

    private void expire(IsnsObject entity) {
        LOG.warn("Entity {} has not been heard from in time", entity);
        database.remove(entity);
    }

    /** The domain requests name a switch or an entity as their source. A switch need not be registered as a port. */
    private IsnsObject entityOf(Request request, IsnsConnection connection) throws IsnsException {
        Attribute source = request.source();
        Attribute key = source.is(Tag.SWITCH_NAME) ? Attribute.of(Tag.PORT_NAME, source.name()) : source;
        return database.find(List.of(key))
                .flatMap(IsnsObject::entity)
                .or(() -> clients.entityOn(connection).filter(_ -> source.is(Tag.SWITCH_NAME)))
                .orElseThrow(() -> new IsnsException(Status.SOURCE_UNKNOWN, "source " + source + " is not registered"));
    }

    private void beforeRemoval(IsnsObject object) {
        switch (object.kind()) {
            case ENTITY -> {
                LOG.info("Entity {} is deregistered", object);
                clients.forget(object);
                domains.releaseAll(object);
            }
            case PORT -> notifier.announce(object, Request.OBJECT_REMOVED);
            case PORTAL ->
                object.related(ObjectKind.PORT)
                        .toList()
                        .forEach(port -> notifier.announce(port, Request.OBJECT_UPDATED));
            default -> {}
        }
    }

    private final class Dispatcher implements IsnsConnection.Handler {
        @Override
        public Response onRequest(IsnsConnection connection, Request request) throws IsnsException {
            Response response = switch (request.function()) {
                case Request.REGISTER -> registrar.register(request);
                case Request.QUERY -> Query.answer(database, request);
                case Request.DEREGISTER -> registrar.deregister(request);
                case Request.SCN_REGISTER -> notifier.subscribe(request);
                case Request.SCN_DEREGISTER -> notifier.unsubscribe(request);
                case Request.SCN_EVENT -> notifier.relayEvent(request);
                case Request.REQUEST_DOMAIN -> domains.assign(entityOf(request, connection), request);
                case Request.RELEASE_DOMAIN -> domains.release(entityOf(request, connection), request);
                case Request.LIST_DOMAINS -> domains.list(request);
                default ->
                    throw new IsnsException(
                            Status.FUNCTION_NOT_SUPPORTED, "function " + request.function() + " is not served");
            };
            // A replacement may have removed the source, and its new entity must still expire.
            Stream.concat(
                            Stream.of(request.source()),
                            request.function() == Request.REGISTER
                                    ? response.attributes().stream().limit(1)
                                    : Stream.empty())
                    .flatMap(key -> database.find(List.of(key)).flatMap(IsnsObject::entity).stream())
                    .distinct()
                    .forEach(entity -> clients.heardFrom(entity, connection));
            return response;
        }

        @Override
        public void onClosed(IsnsConnection connection, String cause) {
            connections.remove(connection);
        }
    }
}
