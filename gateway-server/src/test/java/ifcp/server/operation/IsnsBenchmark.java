package ifcp.server.operation;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Times a query by WWPN at a real server process that holds 5,000 ports, and then at one that holds 50,000. With the
 * argument "cluster" it does the latter with three members. Run it from the project's root; docs/isns.md has the command.
 * It needs nothing but the JDK.
 */
final class IsnsBenchmark {
    private static final int PORTS_PER_GATEWAY = 50;
    private static final int ZONE_SIZE = 10;
    private static final int QUERIES = 100_000;
    private static final int[] WANTED = {64, 65, 66, 67, 68, 69, 70, 71, 72, 73, 74, 76, 96, 97, 98, 99, 16, 17};

    private IsnsBenchmark() {}

    static void main(String[] arguments) throws Exception {
        if (List.of(arguments).contains("cluster")) {
            measure(1000, 3);
            return;
        }
        double small = measure(100, 1);
        double large = measure(1000, 1);
        System.out.printf(Locale.ROOT, "p99 with 50,000 ports against 5,000: %.2f%n", large / small);
    }

    private record Server(Process process, Path data, int listen, int admin) {}

    /** In a cluster, the gateways are spread over all members. */
    private static double measure(int gateways, int members) throws Exception {
        Path directory = Files.createTempDirectory("isns-benchmark");
        List<Server> servers = new ArrayList<>();
        List<Socket> sockets = new ArrayList<>();
        try {
            List<String> cluster = new ArrayList<>();
            for (int i = 0; i < members; i++) cluster.add("m" + i + "=127.0.0.1:" + freePort());
            for (int i = 0; i < members; i++)
                servers.add(start(
                        Files.createDirectory(directory.resolve("m" + i)),
                        members == 1
                                ? List.of()
                                : List.of("--member", "m" + i, "--cluster", String.join(",", cluster))));
            for (Server server : servers) {
                while (server.process().isAlive()
                        && !Files.readString(server.data().resolve("log"))
                                .contains(members == 1 ? "listens" : "leads in term")) Thread.sleep(100);
            }
            int ports = gateways * PORTS_PER_GATEWAY;
            importZones(ports, servers.getFirst());

            long start = System.nanoTime();
            for (int gateway = 0; gateway < gateways; gateway++)
                sockets.add(register(
                        gateway, gateways, servers.get(gateway % members).listen()));
            double registering = (System.nanoTime() - start) / 1e9;

            query(sockets, ports);
            long[] nanos = query(sockets, ports);
            double p99 = nanos[QUERIES * 99 / 100] / 1e6;
            List<Long> peaks = new ArrayList<>();
            for (Server server : servers) peaks.add(peakMebibytes(server.process()));
            System.out.printf(
                    Locale.ROOT,
                    "%d ports on %d gateways, %d servers: registered in %.1f s; query p50 %.3f ms, p99 %.3f ms; peak resident %s MiB%n",
                    ports,
                    gateways,
                    members,
                    registering,
                    nanos[QUERIES / 2] / 1e6,
                    p99,
                    peaks);
            if (members > 1) failOver(servers);
            return p99;
        } finally {
            for (Socket socket : sockets) socket.close();
            for (Server server : servers) {
                server.process().destroy();
                server.process().waitFor();
            }
            try (Stream<Path> files = Files.walk(directory)) {
                files.sorted(Comparator.reverseOrder()).map(Path::toFile).forEach(File::delete);
            }
        }
    }

    /** Kills the leader, and times how long another member takes to make a zone. */
    private static void failOver(List<Server> servers) throws Exception {
        List<Server> others = new ArrayList<>(servers);
        String status = call(others.getFirst(), "GET", "cluster", "").body();
        others.remove(Integer.parseInt(status.replaceAll("(?s).*\"leader\":\"m(\\d).*", "$1")))
                .process()
                .destroyForcibly()
                .waitFor();
        long killed = System.nanoTime();
        HttpResponse<String> response = call(others.getFirst(), "PUT", "zones/late", "{\"members\":[]}");
        if (response.statusCode() != 201) throw new IOException(response.body());
        System.out.printf(
                Locale.ROOT,
                "A zone was made %.1f s after the leader was killed%n",
                (System.nanoTime() - killed) / 1e9);
    }

    private static HttpResponse<String> call(Server server, String method, String path, String body) throws Exception {
        try (HttpClient client =
                HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build()) {
            HttpRequest request = HttpRequest.newBuilder(
                            URI.create("http://127.0.0.1:" + server.admin() + "/api/v1/" + path))
                    .header(
                            "Authorization",
                            "Bearer "
                                    + Files.readString(server.data().resolve("admin.token"))
                                            .strip())
                    .method(method, HttpRequest.BodyPublishers.ofString(body))
                    .build();
            return client.send(request, HttpResponse.BodyHandlers.ofString());
        }
    }

    private static Server start(Path data, List<String> options) throws IOException {
        int listen = freePort();
        int admin = freePort();
        List<String> command = new ArrayList<>(List.of(
                "bin/ifcp",
                "isns-server",
                "--listen",
                "127.0.0.1:" + listen,
                "--admin",
                "127.0.0.1:" + admin,
                "--data",
                data.toString()));
        command.addAll(options);
        Process process = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(data.resolve("log").toFile())
                .start();
        return new Server(process, data, listen, admin);
    }

    private static long peakMebibytes(Process process) throws IOException {
        String peak = Files.readAllLines(Path.of("/proc/" + process.pid() + "/status")).stream()
                .filter(line -> line.startsWith("VmHWM"))
                .findFirst()
                .orElseThrow();
        return Long.parseLong(peak.replaceAll("\\D", "")) / 1024;
    }

    /** Port n is at gateway n mod the number of gateways, so each zone spans ten of them. */
    private static void importZones(int ports, Server server) throws Exception {
        String zones = IntStream.range(0, ports / ZONE_SIZE)
                .mapToObj(zone -> IntStream.range(0, ZONE_SIZE)
                        .mapToObj(member -> "\"%016x\"".formatted(name(zone * ZONE_SIZE + member)))
                        .collect(Collectors.joining(",", "{\"name\":\"z" + zone + "\",\"members\":[", "]}")))
                .collect(Collectors.joining(",", "{\"version\":1,\"zones\":[", "]}"));
        HttpResponse<String> response = call(server, "PUT", "zoning", zones);
        if (response.statusCode() != 204) throw new IOException(response.body());
    }

    private static Socket register(int gateway, int gateways, int listen) throws IOException {
        Socket socket = new Socket(
                InetAddress.getLoopbackAddress(), listen, InetAddress.ofLiteral("127.0.0." + (1 + gateway % 200)), 0);
        socket.setTcpNoDelay(true);
        socket.setSoTimeout(10_000);
        byte[] entity = "gateway-%04d\0\0\0\0".formatted(gateway).getBytes(US_ASCII);
        byte[] address = ByteBuffer.allocate(16)
                .putInt(8, 0xFFFF)
                .putInt(12, 0x7F010000 + gateway)
                .array();
        for (int i = 0; i < PORTS_PER_GATEWAY; i++) {
            long port = name(i * gateways + gateway);
            ByteBuffer message = header(1).putInt(64).putInt(8).putLong(name(gateway));
            put(put(put(message, 1, entity), 0, new byte[0]), 1, entity);
            put(message, 16, address).putInt(17).putInt(4).putInt(3420);
            message.putInt(64)
                    .putInt(8)
                    .putLong(port)
                    .putInt(65)
                    .putInt(4)
                    .putInt(0x010000 + i)
                    .putInt(66)
                    .putInt(4)
                    .putInt(1);
            put(message, 67, "fcoe v0.1 over eth0\0".getBytes(US_ASCII))
                    .putInt(68)
                    .putInt(8)
                    .putLong(port)
                    .putInt(71)
                    .putInt(4)
                    .putInt(8);
            put(put(message, 72, new byte[32]), 74, new byte[128])
                    .putInt(96)
                    .putInt(8)
                    .putLong(port ^ 3L << 60);
            ask(socket, put(message, 97, "fcoe v0.1 over eth0\0".getBytes(US_ASCII)));
        }
        return socket;
    }

    /** Each port asks for another of its zone, on its own gateway's connection. Returns the sorted times. */
    private static long[] query(List<Socket> sockets, int ports) throws IOException {
        Random random = new Random(1);
        long[] nanos = new long[QUERIES];
        for (int i = 0; i < QUERIES; i++) {
            int source = random.nextInt(ports);
            long wanted =
                    name(source / ZONE_SIZE * ZONE_SIZE + (source + 1 + random.nextInt(ZONE_SIZE - 1)) % ZONE_SIZE);
            ByteBuffer message = header(2)
                    .putInt(64)
                    .putInt(8)
                    .putLong(name(source))
                    .putInt(64)
                    .putInt(8)
                    .putLong(wanted)
                    .putLong(0);
            for (int tag : WANTED) message.putInt(tag).putInt(0);
            long start = System.nanoTime();
            ByteBuffer answer = ask(sockets.get(source % sockets.size()), message);
            nanos[i] = System.nanoTime() - start;
            if (answer.getLong(36) != wanted) throw new IOException("the answer is about another port");
        }
        Arrays.sort(nanos);
        return nanos;
    }

    private static long name(int port) {
        return 2L << 60 | port;
    }

    private static ByteBuffer header(int function) {
        return ByteBuffer.allocate(1024)
                .putInt(1 << 16 | function)
                .putInt(0x8C00)
                .putInt(0);
    }

    private static ByteBuffer put(ByteBuffer message, int tag, byte[] value) {
        return message.putInt(tag).putInt(value.length).put(value);
    }

    private static ByteBuffer ask(Socket socket, ByteBuffer message) throws IOException {
        socket.getOutputStream()
                .write(message.putShort(4, (short) (message.position() - 12)).array(), 0, message.position());
        InputStream in = socket.getInputStream();
        ByteBuffer answer =
                ByteBuffer.wrap(in.readNBytes(ByteBuffer.wrap(in.readNBytes(12)).getChar(4)));
        if (answer.getInt(0) != 0) throw new IOException("status " + answer.getInt(0));
        return answer;
    }

    private static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }
}
