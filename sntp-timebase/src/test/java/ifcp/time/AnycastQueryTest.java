package ifcp.time;

import static ifcp.testing.Hex.bytes;
import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.io.Subnet;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** The request goes to loopback in place of a group, and the replies come from other sockets, as a group's do. */
class AnycastQueryTest {
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
    private static final String GOOD = "24 02 00*22 T1 e875470000000000 e875470000000000";

    /** In the replies, {@code T1} stands for the request's transmit time. */
    private static SntpAnswer ask(String from, DatagramSocket member, String... replies) throws Exception {
        try (DatagramSocket group = new DatagramSocket(0, LOOPBACK)) {
            Anycast settings = new Anycast(List.of(Subnet.parse(from)), 1, Optional.empty());
            CompletableFuture<SntpAnswer> answer = CompletableFuture.supplyAsync(
                    () -> AnycastQuery.ask((InetSocketAddress) group.getLocalSocketAddress(), settings, () -> 7));
            DatagramPacket request = new DatagramPacket(new byte[100], 100);
            group.receive(request);
            assertThat(hex(Arrays.copyOf(request.getData(), request.getLength())))
                    .matches("230{78}.{16}");
            String sentAt = hex(Arrays.copyOfRange(request.getData(), 40, 48));
            for (String reply : replies) {
                request.setData(bytes(reply.replace("T1", sentAt)));
                member.send(request);
            }
            return answer.get();
        }
    }

    @Test
    void takesTheFirstReplyThatIsWholeAndForThisRequestAndSynchronized() throws Exception {
        try (DatagramSocket member = new DatagramSocket(0, LOOPBACK)) {
            String wrong = GOOD.replace("e875", "1111");
            assertThat(ask(
                            "127.0.0.0/8",
                            member,
                            "24 02 00*22 T1",
                            wrong.replace("T1", "00*8"),
                            wrong.replace("24 02", "e4 02"),
                            GOOD))
                    .isEqualTo(new SntpAnswer.Found(
                            (InetSocketAddress) member.getLocalSocketAddress(),
                            new SntpAnswer.Time(0xe8754700_00000000L, 7)));
        }
    }

    @Test
    void aServerOutsideTheListIsNamedAndNotBelieved() throws Exception {
        try (DatagramSocket member = new DatagramSocket(0, LOOPBACK)) {
            assertThat(ask("192.0.2.0/24", member, GOOD))
                    .isEqualTo(new SntpAnswer.Failure("127.0.0.1:%d answers, but it is not in time.anycast.from"
                            .formatted(member.getLocalPort())));
        }
    }
}
