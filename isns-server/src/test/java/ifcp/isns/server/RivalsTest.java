package ifcp.isns.server;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.io.Network;
import ifcp.core.io.Wire;
import ifcp.isns.IsnsClient;
import ifcp.testing.LogLines;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.net.InetSocketAddress;
import java.util.Set;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Two gateways with one WWN. */
class RivalsTest extends ClientsFixture {
    private IsnsClient running;

    @BeforeEach
    void startGateway() throws IOException {
        running = gateway(1, 3, false);
    }

    private Runnable cutOff(int host) {
        return network.partition(Set.of(host(host), ADDRESS.getAddress()));
    }

    @Test
    void theRunningGatewayStaysAndAllThreeLogsSayWhyOnce() throws IOException {
        try (LogLines log = new LogLines()) {
            IsnsClient newcomer = gateway(1, 4, false);
            time.advanceSeconds(50);

            assertThat(log.lines())
                    .hasSize(3)
                    .allSatisfy(line ->
                            assertThat(line).contains("10:00:00:00:00:00:00:01", "127.0.0.3:3420", "127.0.0.4:3420"));
            assertThat(newcomer.problems()).singleElement().asString().contains("the same WWN");
            assertThat(server.admin().gatewayReports().getFirst().problems())
                    .containsExactly("a second gateway at 127.0.0.4:3420 has the same WWN");
            newcomer.stop(() -> {});
        }
        time.advanceSeconds(10);
        assertThat(running.problems()).isEmpty();
        assertThat(devices()).containsExactly(3L);
        assertThat(server.admin().gatewayReports().getFirst().problems()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(ints = {3, 4})
    void aKilledGatewayIsReplacedAtOnce(int host) throws IOException {
        network.kill(host(3));

        assertThat(gateway(1, host, false).problems()).isEmpty();
        assertThat(devices()).containsExactly((long) host);
    }

    @Test
    void aHalfOpenConnectionCostsTwoSecondsAndTheOldGatewayCannotComeBack() throws IOException {
        Runnable mend = cutOff(3);
        IsnsClient replacement = gateway(1, 4, false);
        time.advanceSeconds(2);
        assertThat(replacement.problems()).isEmpty();

        mend.run();
        time.advanceSeconds(20);
        assertThat(devices()).containsExactly(4L);
        assertThat(running.problems()).singleElement().asString().contains("the same WWN");
    }

    @Test
    void aGatewayThatReturnsAfterItsRivalHasDiedLeavesNothingOfThat() throws IOException {
        Runnable mend = cutOff(3);
        gateway(1, 4, false);
        time.advanceSeconds(3);
        cutOff(4);
        mend.run();
        time.advanceSeconds(5);

        assertThat(running.problems()).isEmpty();
        assertThat(devices()).containsExactly(3L);
        assertThat(server.admin().gateways().getFirst().portals()).hasSize(1);
    }

    @Test
    void aWaitingRivalGainsNothingFromAStallButTakesOverAfterAStop() throws IOException {
        IsnsClient newcomer = gateway(1, 4, false);
        time.advanceSeconds(9);
        Runnable mend = cutOff(3);
        time.advanceSeconds(4);
        mend.run();
        time.advanceSeconds(5);
        assertThat(devices()).containsExactly(3L);

        running.stop(() -> {});
        time.advanceSeconds(4);
        assertThat(newcomer.problems()).isEmpty();
        assertThat(devices()).containsExactly(4L);
    }

    @Test
    void theRunningGatewayAlsoStaysIfTheRivalReachesARestartedServerFirst() throws IOException {
        restartServer();
        assertThat(running.problems()).isNotEmpty();
        IsnsClient newcomer = gateway(1, 4, false);
        time.advanceSeconds(1);

        assertThat(newcomer.problems()).singleElement().asString().contains("the same WWN");
        assertThat(running.problems()).isEmpty();
    }

    @Test
    void soDoesAGatewayOfRelease1WhichHangsUpOnAServerThatCallsIt() throws IOException {
        Network.Acceptor notifications =
                network.listen(time.newLoop(), new InetSocketAddress(host(1), 0x1000), Wire::reset);
        ask(one, "0001", ownRegistration(1, portal(1), 0x1000));
        restartServer();

        assertThat(ask(two, "0001", "9c00", ownRegistration(1, portal(2), 2))).startsWith("00000003");
        notifications.close();
        assertThat(ask(two, "0001", "9c00", ownRegistration(1, portal(2), 2))).startsWith(OK);
    }

    @Test
    @SuppressWarnings("unchecked")
    void evenIfItHangsUpBeforeTheServerHasSeenTheConnectionMade() throws IOException {
        server.stop();
        time.settle();
        InvocationHandler resetting = (_, method, arguments) -> {
            if (!method.getName().equals("connect")) return method.invoke(network, arguments);
            ((Consumer<String>) arguments[arguments.length - 1]).accept("Connection reset by peer");
            return null;
        };
        startServer((Network)
                Proxy.newProxyInstance(Network.class.getClassLoader(), new Class<?>[] {Network.class}, resetting));

        assertThat(gateway(1, 4, false).problems()).singleElement().asString().contains("the same WWN");
    }

    @Test
    void requestsBehindAWaitingRegistrationAreAnsweredAfterIt() {
        ask(one, "0001", ownRegistration(1, portal(1), 1));
        String registration = hex(ownRegistration(1, portal(2), 2));
        two.send("0001 0001 %04x 9c00 0001 0000".formatted(registration.length() / 2) + registration);
        two.send("0001 0063 0010 8c00 0002 0000" + port(1));
        time.advanceSeconds(1);
        assertThat(two.take()).isEmpty();
        time.advanceSeconds(1);

        assertThat(two.take()).startsWith("00018001").endsWith(hex("0001 8063 0004 4c00 0002 0000 0000000f"));
        assertThat(one.closeCause()).contains("reset");
    }
}
