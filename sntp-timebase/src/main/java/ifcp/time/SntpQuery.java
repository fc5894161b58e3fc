package ifcp.time;

import ifcp.core.Text;
import java.io.IOException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.Set;
import java.util.function.LongSupplier;
import org.apache.commons.net.DefaultDatagramSocketFactory;
import org.apache.commons.net.ntp.NTPUDPClient;
import org.apache.commons.net.ntp.NtpV3Packet;

/** One SNTP exchange, checked by RFC 4330 section 5. It blocks, so it runs away from the loops. */
final class SntpQuery {
    static final Duration TIMEOUT = Duration.ofSeconds(2);

    private static final Set<String> KISS_CODES = Set.of("DENY", "RSTR", "RATE");
    private static final int MAX_STRATUM = 15;
    /** NTP's greatest dispersion, with which a server says that its time is unknown. */
    private static final long UNUSABLE_DISTANCE_NANOS = Duration.ofSeconds(16).toNanos();

    private SntpQuery() {}

    static SntpAnswer ask(InetSocketAddress address, LongSupplier nanoClock) {
        try (NTPUDPClient client = new NTPUDPClient()) {

            client.setVersion(NtpV3Packet.VERSION_4);
            client.setDefaultTimeout(TIMEOUT);
            TimedSockets sockets = new TimedSockets(address, nanoClock);
            client.setDatagramSocketFactory(sockets);
            client.open();
            // commons-net refuses a reply whose originate time is not this request's.
            NtpV3Packet reply =
                    client.getTime(address.getAddress(), address.getPort()).getMessage();
            return judge(reply, sockets.sentNanos, sockets.receivedNanos);
        } catch (java.net.PortUnreachableException _) {
            return new SntpAnswer.Failure("nothing listens there");
        } catch (SocketTimeoutException _) {
            return new SntpAnswer.Failure("no answer");
        } catch (IOException failure) {
            return new SntpAnswer.Failure(Text.cause(failure));
        }
    }

    static SntpAnswer judge(NtpV3Packet reply, long sentNanos, long receivedNanos) {
        long transmit = reply.getTransmitTimeStamp().ntpValue();
        if (reply.getMode() != NtpV3Packet.MODE_SERVER) return new SntpAnswer.Failure("the reply is not a server's");
        if (reply.getStratum() == 0 && KISS_CODES.contains(reply.getReferenceIdString())) {
            return new SntpAnswer.KissOfDeath(reply.getReferenceIdString());
        }
        if (reply.getStratum() == 0 || reply.getStratum() > MAX_STRATUM || reply.getLeapIndicator() == 3) {
            return new SntpAnswer.Failure("the server is not synchronized itself");
        }
        if (transmit == 0) return new SntpAnswer.Failure("the reply holds no time");
        long distance = rootDistanceNanos(reply);
        if (distance >= UNUSABLE_DISTANCE_NANOS)
            return new SntpAnswer.Failure("its root distance says that it may be off by " + NtpTime.seconds(distance));
        long roundTrip = receivedNanos - sentNanos;
        long atServer = NtpTime.nanosBetween(reply.getReceiveTimeStamp().ntpValue(), transmit);
        long oneWay = (roundTrip - Math.clamp(atServer, 0, roundTrip)) / 2;
        return new SntpAnswer.Time(NtpTime.plus(transmit, oneWay), receivedNanos, distance + oneWay);
    }

    /** Root delay and root dispersion both have 16 bits of fraction. The delay is signed. */
    private static long rootDistanceNanos(NtpV3Packet reply) {
        long distance = Math.abs((long) reply.getRootDelay()) / 2 + Integer.toUnsignedLong(reply.getRootDispersion());
        return NtpTime.nanosBetween(0, distance << 16);
    }

    /**
     * Makes connected sockets, which take datagrams from the server alone. The sockets note the times of sending and
     * receiving themselves: the library spends milliseconds around its first exchange, which would look like one-way
     * delay.
     */
    private static final class TimedSockets extends DefaultDatagramSocketFactory {
        private final InetSocketAddress server;
        private final LongSupplier nanoClock;
        private long sentNanos;
        private long receivedNanos;

        TimedSockets(InetSocketAddress server, LongSupplier nanoClock) {
            this.server = server;
            this.nanoClock = nanoClock;
        }

        @Override
        public DatagramSocket createDatagramSocket() throws SocketException {
            DatagramSocket socket = new DatagramSocket() {
                @Override
                public void send(DatagramPacket request) throws IOException {
                    sentNanos = nanoClock.getAsLong();
                    super.send(request);
                }

                @Override
                public void receive(DatagramPacket reply) throws IOException {
                    super.receive(reply);
                    receivedNanos = nanoClock.getAsLong();
                }
            };
            try {
                socket.connect(server);
            } catch (SocketException unreachable) {
                socket.close();
                throw unreachable;
            }
            return socket;
        }
    }
}
