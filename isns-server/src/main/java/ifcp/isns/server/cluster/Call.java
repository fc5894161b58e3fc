package ifcp.isns.server.cluster;

import java.time.Duration;
import java.util.Optional;
import java.util.stream.Stream;

/** What one member can ask of another. */
enum Call {
    /** Asks for the {@link Card}. It alone is answered whatever the caller's badge. */
    CARD(0, 2),
    RAFT(1, 3),
    /** Has the leader prove that it has a majority, and returns its term. */
    CONFIRM(2, 3),
    /** A request of the HTTP API. */
    ASK(3, 20),
    /** Turns the connection into that of an iSNS client. */
    RELAY(4, 2),
    /** A member without data makes itself known. */
    ADMIT(5, 20),
    ADD(6, 20),
    REMOVE(7, 20);

    private final int code;
    private final int seconds;

    Call(int code, int seconds) {
        this.code = code;
        this.seconds = seconds;
    }

    static Optional<Call> of(int code) {
        return Stream.of(values()).filter(call -> call.code == code).findFirst();
    }

    int code() {
        return code;
    }

    Duration patience() {
        return Duration.ofSeconds(seconds);
    }
}
