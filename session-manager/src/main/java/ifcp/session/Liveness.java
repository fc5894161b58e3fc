package ifcp.session;

import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import java.time.Duration;
import java.util.function.Consumer;

/** Sends the LTESTs that the peer asked for, and checks those that we asked for (RFC 4172 section 5.2.2.4). */
final class Liveness {
    private final ControlMessage.Names names;
    private final int sentInterval;
    private final int expectedInterval;
    private final Consumer<ControlMessage> send;
    private final Consumer<String> failed;
    private final Alarm sending;
    private final Alarm expecting;
    private int sent;
    private int received;

    /** Intervals are in seconds, and zero means none. */
    Liveness(
            Loop loop,
            ControlMessage.Names names,
            int sentInterval,
            int expectedInterval,
            Consumer<ControlMessage> send,
            Consumer<String> failed) {
        this.names = names;
        this.sentInterval = sentInterval;
        this.expectedInterval = expectedInterval;
        this.send = send;
        this.failed = failed;
        sending = new Alarm(loop);
        expecting = new Alarm(loop);
    }

    void start() {
        if (expectedInterval != 0) expectNext();
        if (sentInterval == 0) return;
        sending.repeat(Duration.ofSeconds(sentInterval), this::sendNext);
        sendNext();
    }

    void onTest(ControlMessage test) {
        if (expectedInterval != 0 && test.equals(new ControlMessage.LivenessTest(expectedInterval, received++, names)))
            expectNext();
        else failed.accept("an LTEST had wrong contents");
    }

    void stop() {
        sending.cancel();
        expecting.cancel();
    }

    private void sendNext() {
        send.accept(new ControlMessage.LivenessTest(sentInterval, sent++, names));
    }

    private void expectNext() {
        long patience = 2L * expectedInterval;
        expecting.set(Duration.ofSeconds(patience), () -> failed.accept("no LTEST came for " + patience + " s"));
    }
}
