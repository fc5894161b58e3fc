package ifcp.port;

import ifcp.core.BoundedSink;
import ifcp.core.DiscardReason;
import ifcp.core.FrameSink;
import ifcp.core.Wwn;
import java.util.function.Consumer;

/** One N_Port of an {@link UplinkPort}, for the life of one login. It belongs to the port's loop. */
public interface SwitchLogin extends BoundedSink {
    /** Gets the frames that the switch sends to this N_Port. They have been checked. */
    interface Listener extends FrameSink {
        /** The login has ended, other than by {@link #logOut}. Called once. */
        void onLost(String cause);
    }

    sealed interface Outcome {
        /** The receiver must call {@link #listen} at once. */
        record Granted(SwitchLogin login) implements Outcome {}

        /** The cause continues "the switch". */
        record Refused(String cause) implements Outcome {}
    }

    int portId();

    void listen(Listener listener);

    /** Asks for a further N_Port by FDISC. If the port's own login ends first, no outcome is reported. */
    void logInAnother(Wwn portName, Wwn nodeName, Consumer<Outcome> outcome);

    /** Ends the login. The task runs when the switch has answered or is given up, unless the port's own login ends first. */
    void logOut(Runnable done);

    /** Asks the switch to stop sending to the whole port, until the returned task is run once. */
    Runnable pause();

    /** Counts a dropped frame for the port. */
    void discard(DiscardReason reason);
}
