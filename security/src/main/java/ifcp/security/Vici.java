package ifcp.security;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import ifcp.core.Text;
import ifcp.core.io.Subnet;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Asks strongSwan for its associations, over its control socket. It blocks, for at most two seconds. */
public final class Vici {
    private static final Duration TIMEOUT = Duration.ofSeconds(2);
    private static final int MAX_PACKET = 512 << 10;
    private static final int MAX_DEPTH = 8;
    private static final int REQUEST = 0;
    private static final int RESPONSE = 1;
    private static final int SUBSCRIBE = 3;
    private static final int SUBSCRIBED = 5;
    private static final int EVENT = 7;
    private static final int SECTION_START = 1;
    private static final int SECTION_END = 2;
    private static final int KEY_VALUE = 3;
    private static final int LIST_START = 4;
    private static final int LIST_ITEM = 5;
    private static final int LIST_END = 6;

    /** A section of a VICI message. A single value is stored as a list with one element. */
    private record Section(Map<String, List<String>> values, List<Section> sections) {
        String text(String key) {
            return String.join(",", values.getOrDefault(key, List.of()));
        }

        long number(String key) {
            return text(key).matches("-?\\d{1,18}") ? Long.parseLong(text(key)) : 0;
        }

        Stream<Section> withAllBelow() {
            return Stream.concat(Stream.of(this), sections.stream().flatMap(Section::withAllBelow));
        }
    }

    private Vici() {}

    public static List<Association> associations(Path socket) throws IOException {
        try (SocketChannel daemon = SocketChannel.open(StandardProtocolFamily.UNIX)) {
            CompletableFuture.delayedExecutor(TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)
                    .execute(() -> abandon(daemon));
            daemon.connect(UnixDomainSocketAddress.of(socket));
            DataInputStream in = new DataInputStream(Channels.newInputStream(daemon));
            daemon.write(packet(SUBSCRIBE, "list-sa"));
            if (read(in).get() != SUBSCRIBED) throw new IOException("it lists no associations");
            daemon.write(packet(REQUEST, "list-sas"));
            List<Association> all = new ArrayList<>();
            for (ByteBuffer packet = read(in); packet.get(0) != RESPONSE; packet = read(in))
                all.addAll(inEvent(packet));
            return all;
        } catch (IOException failure) {
            String cause = failure instanceof ClosedChannelException ? "no answer" : Text.cause(failure);
            throw new IOException("cannot ask strongSwan at " + socket + ": " + cause, failure);
        }
    }

    /** The installed associations in one event of the listing. */
    public static List<Association> inEvent(ByteBuffer packet) throws IOException {
        try {
            if (packet.get() != EVENT) throw new IOException("it refuses the request");
            text(packet, packet.get() & 0xFF);
            return section(packet, 0)
                    .withAllBelow()
                    .filter(section -> section.text("state").equals("INSTALLED"))
                    .map(Vici::association)
                    .toList();
        } catch (BufferUnderflowException cut) {
            throw new IOException("its answer is cut short", cut);
        }
    }

    private static Association association(Section child) {
        List<Subnet> remote = new ArrayList<>();
        for (String selector : child.values().getOrDefault("remote-ts", List.of())) {
            try {
                remote.add(Subnet.parse(selector));
            } catch (IllegalArgumentException _) {
                // A selector that is narrowed to a protocol or a range does not belong to our tunnels.
            }
        }
        String cipher = Stream.of("encr-alg", "encr-keysize", "integ-alg", "dh-group")
                .map(child::text)
                .filter(part -> !part.isEmpty())
                .collect(Collectors.joining("/"));
        return new Association(
                remote,
                child.number("uniqueid"),
                cipher,
                Duration.ofSeconds(child.number("install-time")),
                Optional.of(Duration.ofSeconds(child.number("rekey-time")))
                        .filter(_ -> !child.text("rekey-time").isEmpty()),
                child.number("bytes-out"),
                child.number("bytes-in"));
    }

    private static Section section(ByteBuffer in, int depth) throws IOException {
        if (depth > MAX_DEPTH) throw new IOException("its answer is nested too deeply");
        Section section = new Section(new HashMap<>(), new ArrayList<>());
        List<String> list = new ArrayList<>();
        while (in.hasRemaining()) {
            int element = in.get();
            switch (element) {
                case SECTION_END -> {
                    return section;
                }
                case SECTION_START -> {
                    text(in, in.get() & 0xFF);
                    section.sections().add(section(in, depth + 1));
                }
                case KEY_VALUE -> section.values().put(text(in, in.get() & 0xFF), List.of(text(in, in.getChar())));
                case LIST_START -> {
                    list = new ArrayList<>();
                    section.values().put(text(in, in.get() & 0xFF), list);
                }
                case LIST_ITEM -> list.add(text(in, in.getChar()));
                case LIST_END -> {}
                default -> throw new IOException("its answer has an element of type " + element);
            }
        }
        return section;
    }

    private static String text(ByteBuffer in, int length) {
        byte[] bytes = new byte[length];
        in.get(bytes);
        return Text.printable(new String(bytes, UTF_8));
    }

    private static ByteBuffer packet(int type, String name) {
        return ByteBuffer.allocate(6 + name.length())
                .putInt(2 + name.length())
                .put((byte) type)
                .put((byte) name.length())
                .put(name.getBytes(US_ASCII))
                .flip();
    }

    private static ByteBuffer read(DataInputStream in) throws IOException {
        int length = in.readInt();
        if (length < 1 || length > MAX_PACKET) throw new IOException("it does not speak VICI");
        byte[] packet = new byte[length];
        in.readFully(packet);
        return ByteBuffer.wrap(packet);
    }

    private static void abandon(SocketChannel daemon) {
        try {
            daemon.close();
        } catch (IOException _) {
            // The thread that waits on the socket is woken even if closing fails.
        }
    }
}
