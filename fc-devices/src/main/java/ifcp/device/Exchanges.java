package ifcp.device;

import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.FcTimeouts;
import ifcp.core.FrameSink;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.IntFunction;

/** The requests of one port that wait for a link service or name server reply. */
final class Exchanges {
    /** The lower half of the OX_IDs is left to SCSI commands. */
    static final int FIRST_ID = 0x8000;

    private static final int IDS = 0x4000;

    private record Open(
            int responder, ByteArrayOutputStream reply, CompletableFuture<ByteBuffer> result, Alarm timeout) {}

    private final Loop loop;
    private final Map<Integer, Open> open = new HashMap<>();
    private int count;

    Exchanges(Loop loop) {
        this.loop = loop;
    }

    /** Sends the request that the function builds for a new OX_ID. Completes with the reply's payload, or times out. */
    CompletableFuture<ByteBuffer> ask(IntFunction<FcFrame> request, FrameSink link) {
        int id = FIRST_ID + count++ % IDS;
        FcFrame frame = request.apply(id);
        Open exchange =
                new Open(frame.destination(), new ByteArrayOutputStream(), new CompletableFuture<>(), new Alarm(loop));
        open.put(id, exchange);
        exchange.timeout().set(FcTimeouts.EXCHANGE_LIFETIME, () -> {
            open.remove(id, exchange);
            exchange.result()
                    .completeExceptionally(
                            new IOException(FcAddress.format(exchange.responder()) + " does not answer"));
        });
        link.send(frame);
        return exchange.result();
    }

    void onReply(FcFrame frame) {
        Open exchange = open.get(frame.originatorExchange());
        if (exchange == null || exchange.responder() != frame.source()) return;
        exchange.reply().writeBytes(frame.payload());
        if (frame.endsSequence()) {
            open.remove(frame.originatorExchange());
            exchange.timeout().cancel();
            exchange.result().complete(ByteBuffer.wrap(exchange.reply().toByteArray()));
        }
    }

    void failAll(String cause) {
        List<Open> failed = List.copyOf(open.values());
        open.clear();
        for (Open exchange : failed) {
            exchange.timeout().cancel();
            exchange.result().completeExceptionally(new IOException(cause));
        }
    }
}
