package ifcp.fabric.uplink;

import static java.nio.charset.StandardCharsets.UTF_8;

import ifcp.core.CommonTransport;
import ifcp.core.Els;
import ifcp.core.FcAddress;
import ifcp.core.ServiceParameters;
import ifcp.core.Wwn;
import ifcp.fabric.uplink.SwitchRequests.Patience;
import ifcp.fabric.uplink.SwitchRequests.Reply;
import ifcp.isns.PortRecord;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.Tag;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/** One N_Port's use of the switch's name server. A future fails if the server does not answer. */
final class NameServer {

    private static final int GPN_FT = 0x0172;
    private static final int GNN_ID = 0x0113;
    private static final int GFT_ID = 0x0117;
    private static final int GSPN_ID = 0x0118;
    private static final int GFPN_ID = 0x011C;
    private static final int GFF_ID = 0x011F;
    private static final int GSNN_NN = 0x0139;
    private static final int RFT_ID = 0x0217;
    private static final int RSPN_ID = 0x0218;
    private static final int RFF_ID = 0x021F;
    private static final int RSNN_NN = 0x0239;
    private static final int FULL_REGISTRATION = 3;
    private static final int LIST_ENTRY = 16;
    private static final int TYPES_LENGTH = 32;
    private static final int FEATURES_LENGTH = 128;
    private static final int LONGEST_TEXT = 255;

    /** One registration. Two with the same content are equal. */
    record Entry(int command, ByteBuffer body) {}

    /** @param length that of the value, or 0 for a text */
    private record Detail(int command, Tag tag, int length) {}

    private static final List<Detail> DETAILS = List.of(
            new Detail(GFT_ID, Tag.FC4_TYPES, TYPES_LENGTH),
            new Detail(GFF_ID, Tag.FC4_FEATURES, FEATURES_LENGTH),
            new Detail(GSPN_ID, Tag.SYMBOLIC_PORT_NAME, 0),
            new Detail(GSNN_NN, Tag.SYMBOLIC_NODE_NAME, 0),
            new Detail(GFPN_ID, Tag.FABRIC_PORT_NAME, Long.BYTES));

    private final NodePort port;
    private final SwitchRequests requests;

    NameServer(NodePort port, SwitchRequests requests) {
        this.port = port;
        this.requests = requests;
    }

    /** Logs in, and asks the fabric controller for RSCNs. */
    CompletableFuture<Void> join() {
        byte[] registration = Els.payload(Els.SCR, 8).putInt(FULL_REGISTRATION).array();
        return linkService(FcAddress.NAME_SERVER, port.identity().asNPort(Els.PLOGI))
                .thenCompose(_ -> linkService(FcAddress.FABRIC_CONTROLLER, registration));
    }

    private CompletableFuture<Void> linkService(int to, byte[] payload) {
        return requests.linkService(port, to, payload, Patience.USUAL).thenCompose(NameServer::required);
    }

    private static CompletableFuture<Void> required(Reply reply) {
        return reply.accepted() ? CompletableFuture.completedFuture(null) : rejected();
    }

    private static <T> CompletableFuture<T> rejected() {
        return CompletableFuture.failedFuture(new IOException("the switch rejects the request"));
    }

    /** The registrations that describe a port. The names come first, since devices look at a port once it has a type. */
    List<Entry> entriesFor(PortRecord record, Mark mark) {
        List<Entry> entries = new ArrayList<>();
        text(RSNN_NN, port.identity().nodeName().toBytes(), record.text(Tag.SYMBOLIC_NODE_NAME))
                .ifPresent(entries::add);
        text(RSPN_ID, word(port.portId()), record.text(Tag.SYMBOLIC_PORT_NAME)).ifPresent(entries::add);
        ByteBuffer types = ByteBuffer.allocate(4 + TYPES_LENGTH).putInt(port.portId());
        record.get(Tag.FC4_TYPES).ifPresent(given -> types.put(given.bytes()));
        entries.add(new Entry(RFT_ID, withType(types.clear(), mark.type(), true)));
        for (int type = 0; type < TYPES_LENGTH * Byte.SIZE; type++) {
            if (record.hasFc4Type(type) && record.features(type) != 0)
                entries.add(new Entry(
                        RFF_ID,
                        ByteBuffer.allocate(8)
                                .putInt(port.portId())
                                .putInt(record.features(type) << 8 | type)
                                .clear()));
        }
        return entries;
    }

    private static ByteBuffer withType(ByteBuffer registration, int type, boolean set) {
        ByteBuffer changed = ByteBuffer.wrap(registration.array().clone());
        int at = 4 + type / 32 * 4;
        int bit = 1 << type % 32;
        return changed.putInt(at, set ? changed.getInt(at) | bit : changed.getInt(at) & ~bit);
    }

    private static Optional<Entry> text(int command, byte[] key, String text) {
        byte[] bytes = text.getBytes(UTF_8);
        int length = Math.min(bytes.length, LONGEST_TEXT);
        if (length == 0) return Optional.empty();
        return Optional.of(new Entry(
                command,
                ByteBuffer.allocate(key.length + 1 + length)
                        .put(key)
                        .put((byte) length)
                        .put(bytes, 0, length)
                        .clear()));
    }

    /** Only the types are essential. If the switch rejects them, they are offered again without the mark. */
    CompletableFuture<Void> register(List<Entry> entries, Mark mark) {
        return Steps.each(
                entries,
                entry -> ask(entry.command(), entry.body().array())
                        .thenCompose(reply -> reply.accepted() || entry.command() != RFT_ID
                                ? CompletableFuture.completedFuture(null)
                                : ask(
                                                RFT_ID,
                                                withType(entry.body(), mark.type(), false)
                                                        .array())
                                        .thenCompose(plain -> mark == Mark.GATEWAY
                                                ? CompletableFuture.completedFuture(null)
                                                : required(plain))));
    }

    /** Empty if the port is not logged in, or is not zoned with the asker. */
    CompletableFuture<OptionalInt> addressOf(Wwn portName) {
        return query(CommonTransport.GID_PN, portName.toBytes()).thenApply(NameServer::addressIn);
    }

    /** For a query that every name server has. Its failure must not be taken for the absence of a port. */
    private CompletableFuture<Reply> query(int command, byte[] body) {
        return ask(command, body)
                .thenCompose(reply -> reply.answersQuery() ? CompletableFuture.completedFuture(reply) : rejected());
    }

    static OptionalInt addressIn(Reply reply) {
        int address =
                reply.accepted() && reply.body().remaining() >= 4 ? reply.body().getInt(0) & FcAddress.MASK : 0;
        return address == 0 || FcAddress.isWellKnown(address) ? OptionalInt.empty() : OptionalInt.of(address);
    }

    /** The addresses of the visible ports that have this FC-4 type. */
    CompletableFuture<Map<Wwn, Integer>> portsOfType(int type) {
        return ask(GPN_FT, word(type)).thenApply(reply -> {
            Map<Wwn, Integer> ports = new TreeMap<>();
            ByteBuffer list = reply.body();
            for (int at = 0; reply.accepted() && at + LIST_ENTRY <= list.limit(); at += LIST_ENTRY) {
                if (list.getLong(at + 8) != 0)
                    ports.put(new Wwn(list.getLong(at + 8)), list.getInt(at) & FcAddress.MASK);
                if (list.get(at) < 0) break;
            }
            return ports;
        });
    }

    /** What a port has registered. Empty if it has left meanwhile. */
    CompletableFuture<Optional<PortRecord>> describe(Wwn portName, int portId) {
        return query(GNN_ID, word(portId)).thenCompose(reply -> {
            if (!reply.accepted() || reply.body().remaining() < Long.BYTES)
                return CompletableFuture.completedFuture(Optional.empty());
            // A port need not have a node name, but iSNS and a proxy need one.
            Wwn nodeName = reply.body().getLong(0) == 0
                    ? portName
                    : new Wwn(reply.body().getLong(0));
            Map<Tag, Attribute> found = new HashMap<>(PortRecord.of(portName, portId)
                    .with(Attribute.of(Tag.NODE_NAME, nodeName))
                    .with(Attribute.of(Tag.CLASSES_OF_SERVICE, ServiceParameters.CLASS_3))
                    .attributes());
            return Steps.each(
                            DETAILS,
                            detail -> ask(
                                            detail.command(),
                                            detail.command() == GSNN_NN ? nodeName.toBytes() : word(portId))
                                    .thenAccept(answer ->
                                            valueIn(answer, detail).ifPresent(value -> found.put(detail.tag(), value))))
                    .thenApply(_ -> Optional.of(new PortRecord(found)));
        });
    }

    /** Empty if the value is missing, cut short, or all zeros. */
    private static Optional<Attribute> valueIn(Reply reply, Detail detail) {
        ByteBuffer body = reply.body();
        if (!reply.accepted() || !body.hasRemaining()) return Optional.empty();
        byte[] value = new byte[detail.length() == 0 ? body.get() & 0xFF : detail.length()];
        if (body.remaining() < value.length) return Optional.empty();
        body.get(value);
        if (Arrays.equals(value, new byte[value.length])) return Optional.empty();
        return Optional.of(
                detail.length() == 0
                        ? Attribute.of(detail.tag(), new String(value, UTF_8))
                        : Attribute.of(detail.tag(), value));
    }

    private CompletableFuture<Reply> ask(int command, byte[] body) {
        return requests.commonTransport(
                port,
                FcAddress.NAME_SERVER,
                CommonTransport.forNameServer(command).withBody(body),
                Patience.USUAL);
    }

    private static byte[] word(int value) {
        return ByteBuffer.allocate(4).putInt(value).array();
    }
}
