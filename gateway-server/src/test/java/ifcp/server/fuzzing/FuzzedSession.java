package ifcp.server.fuzzing;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.server.fixture.GatewayFixture;
import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.session.ScriptedPeer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** A gateway between a device and a peer. The first byte of a message chooses who sends it, and how. */
abstract class FuzzedSession extends GatewayFixture implements FuzzTarget {
    private static final int HEADER = 24;

    final ScriptedDevice bystander;
    ScriptedPeer.Connection session;

    FuzzedSession() throws IOException {
        start();
        bystander = site.device("06");
        session = loggedIn();
    }

    abstract void send(int choice, byte[] message);

    @Override
    public void feed(byte[] message) {
        if (session.raw.closeCause() != null || site.gateway.sessions().openCount() == 0) {
            session.raw.wire().reset();
            session = peer.connect(site);
            session.control(ScriptedPeer.controlRequest("e0000000 00000001 cafef00d" + THEIR_NAMES));
        }
        send(message[0] & 0xFF, message);
        time.advanceMillis((message[0] & 0x80) == 0 ? 0 : 1500);
        session.takeFrames();
        assertThat(device.take()).allMatch(frame -> frame.startsWith(LOCAL, 2));
        assertThat(bystander.take()).allMatch(this::mayReachBystander);
    }

    boolean mayReachBystander(String frame) {
        return false;
    }

    @Override
    public void close() {
        dropConnections();
        fabric.close();
    }

    /** The rest of the message as a frame, with these addresses. */
    static String frame(byte[] message, String to, String from) {
        String frame = FuzzTarget.words(Arrays.copyOf(message, Math.min(message.length, 2129)), 1, HEADER);
        return frame.substring(0, 2) + to + frame.substring(8, 10) + from + frame.substring(16);
    }

    static int sof(int choice) {
        return new int[] {0x2E, 0x36, 0x2D, 0x35}[choice >> 3 & 3];
    }

    static int eof(int choice) {
        return (choice & 0x20) == 0 ? 0x42 : 0x41;
    }

    static final class Control extends FuzzedSession {
        Control() throws IOException {}

        /** A CBIND may name it, and the end of that session logs it out. */
        @Override
        boolean mayReachBystander(String frame) {
            return frame.startsWith("22" + bystander.id) && frame.startsWith("05", 48);
        }

        @Override
        public List<String> samples() {
            String bind = "e0000000 00020001 00000001";
            return Stream.of(
                            ScriptedPeer.controlRequest(bind + THEIR_NAMES),
                            ScriptedPeer.controlReply(bind + OUR_NAMES + "00000000 0000" + HANDLE),
                            ScriptedPeer.controlRequest("e4000000 00000001 0000" + HANDLE + "00*8"),
                            ScriptedPeer.controlReply("e4000000 00000002 0000" + HANDLE + "00*12"),
                            ScriptedPeer.controlRequest("e5000000 000a0000 00000000" + OUR_NAMES))
                    .flatMap(frame -> Stream.of("00" + frame, "01" + frame, "82" + frame))
                    .toList();
        }

        @Override
        void send(int choice, byte[] message) {
            ScriptedPeer.Connection connection = (choice & 3) == 1 ? peer.connect(site) : session;
            if ((choice & 3) == 2) {
                session.raw.wire().reset();
                time.settle();
                sendLogin(ALIAS);
                if (!peer.accepted.isEmpty()) connection = peer.accepted.remove();
            }
            connection.send("00", ScriptedPeer.SESSION_CONTROL, frame(message, "000000", "000000"));
            if (connection != session) connection.raw.wire().close();
        }
    }

    static final class LinkServices extends FuzzedSession {
        LinkServices() throws IOException {}

        @Override
        public List<String> samples() {
            List<String> samples = new ArrayList<>();
            for (String payload : List.of(
                    Frames.login("03", "09"),
                    Frames.login("02", "05"),
                    "05000000 00000001" + Frames.name("09"),
                    "13000000 00010100 0003 0004",
                    "13000000 00000003 0003 0004" + Frames.name("06"),
                    "02000000 0003 0004 00000001 00000003 00*16 " + Frames.name("06"),
                    "52000000 00*20 00000001",
                    "24100014 08002000 00*8 00020100",
                    "24100014 08002000 00*8 00000003" + Frames.name("06"),
                    "54000000 00000003 00000003" + Frames.name("09") + "00*8 " + Frames.name("05") + "00*40",
                    "7b000000 01000003" + Frames.name("06"),
                    "62000000 00000003",
                    "0f000000 00010100",
                    "01000000 00090000")) {
                for (String choice : List.of("00", "01", "02", "03")) {
                    boolean reply = payload.startsWith("02") || payload.startsWith("01");
                    samples.add(choice
                            + (reply
                                    ? Frames.reply(LOCAL, ALIAS, 7, payload)
                                    : Frames.request(LOCAL, ALIAS, 7, payload)));
                }
            }
            return samples;
        }

        @Override
        void send(int choice, byte[] message) {
            String service = (choice & 4) == 0 ? "fffffd" : "fffffc";
            if ((choice & 2) == 0) {
                String accepted = (choice & 4) == 0 ? "00" : hex(new byte[] {message[message.length - 1]});
                session.sendBytes(ScriptedPeer.encapsulate(
                        accepted,
                        "0" + (choice & 1),
                        fabric.now(),
                        sof(choice),
                        frame(message, LOCAL, REMOTE),
                        eof(choice)));
            } else {
                device.send(sof(choice), frame(message, (choice & 1) == 0 ? ALIAS : service, LOCAL), eof(choice));
                while (!peer.accepted.isEmpty())
                    peer.accepted.remove().raw.wire().reset();
            }
        }
    }

    static final class NameServer extends FuzzedSession {
        NameServer() throws IOException {}

        @Override
        public List<String> samples() {
            String own = "00" + LOCAL;
            String node = "1000000000000005";
            return Stream.of(
                            "0100 00000000",
                            "0112 00" + ALIAS,
                            "0118" + own,
                            "0121" + Frames.name("09"),
                            "0132" + node,
                            "0153 00*16",
                            "0172 00000008",
                            "01a1 7f000000",
                            "01f1 00000000 00000108",
                            "0213" + own + node,
                            "0217" + own + "00000100 00*28",
                            "0218" + own + "03616263",
                            "021a" + own + "01000000",
                            "021b" + own + "00*16",
                            "021e" + own + "00000100 00*28 03616263",
                            "021f" + own + "00000108",
                            "0239" + node + "03616263",
                            "0300" + own)
                    .map(request ->
                            "00 02 fffffc 00" + LOCAL + "20 290000 00 00 0000 0005 ffff 00000000 01000000 fc020000"
                                    + request.substring(0, 4) + "0000 00000000 " + request.substring(4))
                    .toList();
        }

        @Override
        void send(int choice, byte[] message) {
            device.send(sof(choice), frame(message, (choice & 1) == 0 ? "fffffc" : "fffffa", LOCAL), eof(choice));
        }
    }

    static final class ManagementServer extends FuzzedSession {
        private static final String BYSTANDERS = hex("00000001 00060008 64623200");

        ManagementServer() throws IOException {
            bystander.fdmi("0211", Frames.name("06") + BYSTANDERS);
        }

        @Override
        public List<String> samples() {
            String block = "00000002 00040008 61626300 0006000c 6462312e 6c616e00";
            String own = Frames.name("05");
            List<String> requests = new ArrayList<>(List.of("0100"));
            for (String name : List.of(own, Frames.name("06"))) {
                Stream.of("0101", "0102", "0110", "0300", "0301", "0310", "0311")
                        .forEach(command -> requests.add(command + name));
                requests.addAll(List.of(
                        "0200" + name + "00000001" + own + block,
                        "0201" + name + block,
                        "0210" + own + name + block,
                        "0211" + name + block));
            }
            String header = "02 fffffa 00" + LOCAL + "20 %s 00 00 %s 0005 ffff 00000000 ";
            List<String> samples = new ArrayList<>();
            for (String request : requests) {
                samples.add("00" + header.formatted("290000", "0000") + "01000000 fa100000" + request.substring(0, 4)
                        + "0000 00000000 " + request.substring(4));
            }
            samples.add("20" + header.formatted("200000", "0000") + "01000000 fa100000 02110000 00000000" + own);
            samples.add("08" + header.formatted("290000", "0001") + block);
            return samples;
        }

        @Override
        void send(int choice, byte[] message) {
            device.send(sof(choice), frame(message, "fffffa", LOCAL), eof(choice));
            assertThat(bystander.fdmi("0110", Frames.name("06"))).isEqualTo(BYSTANDERS);
        }
    }
}
