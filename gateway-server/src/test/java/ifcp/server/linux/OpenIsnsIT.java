package ifcp.server.linux;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.io.Loop;
import ifcp.core.io.NettyLoop;
import ifcp.core.io.NettyNetwork;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.IsnsConnection;
import ifcp.isns.codec.Request;
import ifcp.isns.codec.Response;
import ifcp.isns.codec.Status;
import ifcp.isns.codec.Tag;
import ifcp.server.fixture.Lab;
import ifcp.server.fixture.Programs;
import ifcp.testing.Outside;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** open-isns as an independent check of our server, and of the codec that our client shares with it. */
class OpenIsnsIT {
    private static final String TARGET = "iqn.2026-01.example:disk";
    private static final String HOST = "iqn.2026-01.example:host";
    private static final String MANAGER = "iqn.2026-01.example:manager";

    @TempDir
    Path directory;

    private Outside.Run isnsadm(Lab lab, String source, String arguments) throws Exception {
        Path config = Files.writeString(
                directory.resolve("isnsadm.conf"),
                "SourceName = %s\nServerAddress = 127.0.0.1\nSecurity = 0\nNetwork.CallTimeout = 10\nNetwork.ConnectTimeout = 10\n"
                        .formatted(source));
        return lab.run((Outside.program("isnsadm") + " --config " + config + " " + arguments).split(" ", -1));
    }

    private String succeeds(Lab lab, String source, String arguments) throws Exception {
        Outside.Run run = isnsadm(lab, source, arguments);
        assertThat(run.status())
                .as("%s: %s%n%s", arguments, run.output(), lab.programs.log("isns"))
                .isZero();
        return run.output();
    }

    @Test
    void isnsadmRegistersQueriesListsAndEditsZonesAtOurServer() throws Exception {
        Outside.program("isnsadm");
        try (Lab lab = new Lab(directory)) {
            lab.startCapture();
            lab.startServices("--control-node", MANAGER);
            succeeds(
                    lab,
                    TARGET,
                    "--register entity=array target=" + TARGET + ",alias=fast portal=127.0.0.1:3260/tcp pg,pgt=7");
            succeeds(lab, HOST, "--register initiator=" + HOST + " portal=127.0.0.1:860/tcp");
            assertThat(succeeds(lab, MANAGER, "--list nodes")).contains(TARGET, HOST, "fast");
            assertThat(succeeds(lab, MANAGER, "--list portals")).contains("3260/tcp", "860/tcp");
            assertThat(succeeds(lab, HOST, "--query iscsi-name=" + TARGET)).doesNotContain("fast");

            assertThat(isnsadm(lab, HOST, "--dd-register dd-name=mine dd-member-name=" + HOST)
                            .output())
                    .containsIgnoringCase("unauthorized");
            lab.admin("zone add db 2000000000000001");
            succeeds(lab, MANAGER, "--dd-register dd-id=2 dd-member-name=" + HOST + " dd-member-name=" + TARGET);
            assertThat(succeeds(lab, HOST, "--query iscsi-name=" + TARGET))
                    .contains("array", "fast", "3260/tcp")
                    .containsPattern("group tag.* 7");
            succeeds(lab, MANAGER, "--dd-register dd-name=spare dd-member-name=" + HOST);
            assertThat(succeeds(lab, MANAGER, "--list dds")).contains("db", "spare", TARGET);
            assertThat(lab.admin("zone list")).containsPattern("spare +false");

            succeeds(lab, MANAGER, "--dd-deregister 2 dd-member-name=" + TARGET);
            assertThat(succeeds(lab, HOST, "--list nodes")).contains(HOST).doesNotContain(TARGET);
            succeeds(lab, MANAGER, "--dd-deregister 3");
            assertThat(isnsadm(lab, HOST, "--deregister iscsi-name=" + TARGET).output())
                    .containsIgnoringCase("unauthorized");
            succeeds(lab, TARGET, "--deregister entity-id=array");
            assertThat(succeeds(lab, MANAGER, "--list nodes")).contains(HOST).doesNotContain(TARGET);
            assertThat(lab.admin("zone list")).doesNotContain("spare");

            Outside.await(
                    "tshark sees the end",
                    () -> lab.decode("isns", "_ws.col.Info").split("DeregDevRsp", -1).length == 3);
            assertThat(lab.decode("isns", "_ws.col.Info")).contains("DevGetNextRsp", "DDRegRsp", "DDDeregRsp");
            lab.assertIsnsIsWellFormed();
        }
    }

    @Test
    void ourCodecRegistersAndQueriesAtIsnsd() throws Exception {
        String isnsd = Outside.program("isnsd");
        InetSocketAddress server = new InetSocketAddress(InetAddress.getLoopbackAddress(), Outside.freePort());
        Path config = Files.writeString(directory.resolve("isnsd.conf"), """
                SourceName = iqn.2026-01.example:server
                BindAddress = 127.0.0.1:%d
                ControlSocket = %s/control
                PIDFile = %<s/pid
                Security = 0
                SLPRegister = 0
                DefaultDiscoveryDomain = 1
                """.formatted(server.getPort(), directory));
        try (Programs programs = new Programs(directory);
                NettyLoop loop = new NettyLoop("client")) {
            programs.start("isnsd", List.of(isnsd, "--foreground", "--config", config.toString()));
            CompletableFuture<IsnsConnection> connection = new CompletableFuture<>();
            Outside.await("isnsd listens", () -> connect(loop, server, connection));
            Function<Request, Response> ask = request -> {
                CompletableFuture<Response> response = new CompletableFuture<>();
                loop.execute(() -> connection.join().request(request, response::complete));
                return response.orTimeout(20, TimeUnit.SECONDS).join();
            };
            Attribute node = Attribute.of(Tag.ISCSI_NAME, TARGET);
            Attribute entity = Attribute.of(Tag.ENTITY_ID, "array");
            List<Attribute> portal =
                    List.of(Attribute.of(Tag.PORTAL_ADDRESS, server.getAddress()), Attribute.of(Tag.PORTAL_PORT, 3260));
            Attribute alias = Attribute.of(Tag.ISCSI_ALIAS, "four");
            List<Attribute> objects = List.of(
                    entity,
                    Attribute.of(Tag.ENTITY_PROTOCOL, 2),
                    portal.getFirst(),
                    portal.getLast(),
                    node,
                    Attribute.of(Tag.ISCSI_TYPE, 1),
                    alias);

            assertThat(ask.apply(Request.of(Request.REGISTER, node, List.of(entity), objects))
                            .status())
                    .isZero();
            assertThat(ask.apply(Request.of(Request.QUERY, node, List.of(node), List.of()))
                            .operating())
                    .contains(node, alias)
                    .containsSequence(portal);
            assertThat(ask.apply(Request.of(Request.GET_NEXT, node, List.of(node), List.of()))
                            .status())
                    .isEqualTo(Status.NO_SUCH_ENTRY);
            assertThat(ask.apply(Request.of(Request.DEREGISTER, node, List.of(), List.of(entity)))
                            .status())
                    .isZero();
            assertThat(ask.apply(Request.of(Request.QUERY, node, List.of(node), List.of()))
                            .operating())
                    .isEmpty();
        }
    }

    private static boolean connect(Loop loop, InetSocketAddress server, CompletableFuture<IsnsConnection> connection) {
        CompletableFuture<Boolean> connected = new CompletableFuture<>();
        IsnsConnection.Handler handler = new IsnsConnection.Handler() {
            @Override
            public Response onRequest(IsnsConnection from, Request request) {
                return Response.SUCCESS;
            }

            @Override
            public void onClosed(IsnsConnection closed, String cause) {}
        };
        new NettyNetwork()
                .connect(
                        loop,
                        server.getAddress(),
                        server,
                        Duration.ofSeconds(5),
                        wire -> connected.complete(
                                connection.complete(IsnsConnection.start(wire, IsnsConnection.Role.CLIENT, handler))),
                        _ -> connected.complete(false));
        return connected.join();
    }
}
