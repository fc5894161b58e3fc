package ifcp.testing.fabric;

import static ifcp.testing.Hex.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.BoundedSink;
import ifcp.core.FcFrame;
import ifcp.port.InProcessPort;
import ifcp.testing.Hex;
import ifcp.testing.VirtualTime;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** A device that the test plays with literal frames. */
public final class ScriptedDevice implements InProcessPort.Device {
    public final String name;
    public final List<FcFrame> received = new ArrayList<>();
    public String id = "000000";
    public boolean cleared;
    private final VirtualTime time;
    public final BoundedSink link;

    public ScriptedDevice(VirtualTime time, InProcessPort port, String name) {
        this.time = time;
        this.name = name;
        link = port.plug(time.newLoop(), this);
    }

    public ScriptedDevice logIn() {
        return logIn(2112);
    }

    public ScriptedDevice logIn(int receiveSize) {
        id = "000000";
        received.clear();
        send(Frames.request("fffffe", id, 1, Frames.login("04", name, receiveSize)));
        String accept = take().getFirst();
        assertThat(accept.substring(48, 56)).isEqualTo(Frames.ACCEPT);
        id = accept.substring(2, 8);
        return this;
    }

    public ScriptedDevice subscribe() {
        assertThat(ask("fffffd", "62000000 00000003")).isEqualTo(Frames.ACCEPT);
        return this;
    }

    /** Sends without letting anything else run. */
    public void queue(int sof, String frame, int eof) {
        link.send(Hex.frame(sof, frame, eof));
    }

    public void queue(FcFrame frame) {
        link.send(frame);
    }

    public void queue(String frame) {
        queue(0x2E, frame, 0x42);
    }

    public void send(int sof, String frame, int eof) {
        queue(sof, frame, eof);
        time.settle();
    }

    public void send(String frame) {
        send(0x2E, frame, 0x42);
    }

    /** The header and payload of each frame since the last call. */
    public List<String> take() {
        List<String> taken = received.stream().map(Hex::content).toList();
        received.clear();
        return taken;
    }

    /** The payload of the one reply to a link service request. */
    public String ask(String to, String payload) {
        send(Frames.request(to, id, 2, payload));
        List<String> replies = take();
        assertThat(replies).singleElement().asString().startsWith(Frames.reply(id, to, 2, ""));
        return replies.getFirst().substring(48);
    }

    public void sendCommonTransport(String to, String message) {
        int fill = -bytes(message).length & 3;
        send("02 %s 00 %s 20 29000%d 00 00 0000 0005 ffff 00000000 %s 00*%d".formatted(to, id, fill, message, fill));
    }

    /** The body of the name server's accept, or "reject" with the reason and explanation. */
    public String nameServer(String command, String body) {
        return directory("02", command, body);
    }

    public String directory(String subtype, String command, String body) {
        sendCommonTransport("fffffc", "01000000 fc" + subtype + "0000" + command + "0000 00000000 " + body);
        return takeAnswer("fc" + subtype);
    }

    /** The body of the management server's accept, or "reject" with the reason and explanation. */
    public String fdmi(String command, String body) {
        sendCommonTransport("fffffa", "01000000 fa100000" + command + "0000 00000000 " + body);
        return takeAnswer("fa10");
    }

    /** Reads the answer of the server with this type and subtype, as {@link #nameServer} does. */
    public String takeAnswer(String server) {
        String reply = take().stream().map(frame -> frame.substring(48)).collect(Collectors.joining());
        assertThat(reply).startsWith("01000000" + server + "0000800");
        return reply.startsWith("8002", 16) ? reply.substring(32) : "reject " + reply.substring(26, 30);
    }

    public String addressOf(String otherName) {
        return nameServer("0121", Frames.name(otherName)).substring(2);
    }

    @Override
    public void send(FcFrame frame) {
        received.add(frame.copy());
    }

    @Override
    public void onCleared(int portId) {
        cleared = true;
    }
}
