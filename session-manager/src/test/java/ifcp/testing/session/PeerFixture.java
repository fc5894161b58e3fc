package ifcp.testing.session;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.fabric.Frames;
import ifcp.testing.fabric.Site;
import ifcp.testing.fabric.SiteFixture;
import ifcp.testing.session.ScriptedPeer.Connection;
import java.io.IOException;

/** A gateway with one device, "05", facing a scripted peer with one port, "09". */
public abstract class PeerFixture<S extends Site> extends SiteFixture<S> {
    public static final String HANDLE = "0777";
    public static final String LOGOUT = Frames.logoutOnBehalf(LOCAL, ALIAS, "09");
    public static final String OUR_NAMES = Frames.name("05") + Frames.name("09");
    public static final String THEIR_NAMES = Frames.name("09") + Frames.name("05");

    public ScriptedPeer peer;

    @Override
    protected final void startPeer() throws IOException {
        peer = new ScriptedPeer(fabric, "127.0.0.2");
        peer.addPort("09", REMOTE);
    }

    /** Answers the CBIND that the connection has just carried. */
    public static void answerBind(Connection connection, String terms, int status) {
        String request = connection.takeControl("22");
        connection.control(ScriptedPeer.controlReply(
                "e0000000" + terms + request.substring(16) + "%08x 0000".formatted(status) + HANDLE));
    }

    /** A session that the device opened, in which the two ports are logged in. The peer asks for no LTEST. */
    public Connection loggedIn() {
        sendLogin(ALIAS);
        Connection connection = peer.accepted.remove();
        answerBind(connection, "00000001", 0);
        connection.send("03", ScriptedPeer.SPECIAL, Frames.reply(LOCAL, REMOTE, 0x10, Frames.login("02", "09")));
        assertThat(connection.take()).hasSize(1);
        assertThat(device.take()).hasSize(1);
        return connection;
    }

    /** The status of the response to a CBIND with these words. */
    public static int bind(Connection connection, String terms, String names) {
        connection.control(ScriptedPeer.controlRequest("e0000000" + terms + "cafef00d" + names));
        ScriptedPeer.Received reply = connection.takeFrames().getFirst();
        assertThat(reply.payload().substring(16, 56)).isEqualTo("cafef00d" + names);
        return Integer.parseInt(reply.payload().substring(56, 64), 16);
    }

    /** Checks that the gateway has sent UNBIND with the peer's handle, and returns its payload. */
    public static String expectUnbind(Connection connection) {
        String request = connection.takeControl("22");
        assertThat(request).matches("e4000000.{8}0000" + HANDLE + "0{16}");
        return request;
    }
}
