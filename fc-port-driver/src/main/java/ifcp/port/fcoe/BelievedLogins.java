package ifcp.port.fcoe;

import ifcp.core.Wwn;
import ifcp.port.PortLogins;
import java.time.Duration;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.SequencedMap;
import java.util.function.LongSupplier;
import java.util.stream.Stream;

/**
 * The logins that devices may still believe in, kept so that ended logins can be cleared by name. ESXi and older QLogic
 * drivers ignore a Clear Virtual Links that names no port, and some drivers take only one name per message.
 */
final class BelievedLogins {
    /** Beyond this limit the oldest login is forgotten. It can still be cleared when its port sends a keep-alive. */
    private static final int LIMIT = 4 * PortLogins.LIMIT;

    private static final int CLEARS_PER_SECOND = 256;
    private static final int ANNOUNCEMENTS = 3;
    private static final long REPEAT_AFTER = Duration.ofSeconds(1).toNanos();

    private final class Login {
        final long node;
        final int portId;
        final Wwn portName;
        boolean ended;
        int clearsOwed;
        long toldAt = nanoClock.getAsLong() - REPEAT_AFTER;

        Login(long node, int portId, Wwn portName) {
            this.node = node;
            this.portId = portId;
            this.portName = portName;
        }

        boolean mayBeTold() {
            return ended && nanoClock.getAsLong() - toldAt >= REPEAT_AFTER;
        }
    }

    private final FcoeTransmitter transmit;
    private final LongSupplier nanoClock;
    private final SequencedMap<Integer, Login> byPortId = new LinkedHashMap<>();
    private int allowance;

    BelievedLogins(FcoeTransmitter transmit, LongSupplier nanoClock) {
        this.transmit = transmit;
        this.nanoClock = nanoClock;
    }

    /** Such a login is cleared unprompted and several times, since an idle port sends nothing that would prompt it. */
    void addFromEarlierRun(long node, int portId, Wwn portName) {
        Login login = add(node, portId, portName);
        login.ended = true;
        login.clearsOwed = ANNOUNCEMENTS;
    }

    void onGranted(long node, int portId, Wwn portName) {
        add(node, portId, portName);
    }

    /** The device has just been sent Clear Virtual Links. The login is remembered in case that frame is lost. */
    void onCleared(long node, int portId, Wwn portName) {
        Login login = add(node, portId, portName);
        login.ended = true;
        login.toldAt = nanoClock.getAsLong();
    }

    void onLoggedOut(int portId) {
        byPortId.remove(portId);
    }

    /** A device behind a switch does not see our link go down. */
    void onLinkDown() {
        byPortId.values().forEach(login -> login.ended = true);
    }

    /**
     * Stops clearing: the node is starting over, and Linux would start over again at each further Clear Virtual Links.
     */
    void onSolicitation(long node) {
        of(node).forEach(login -> login.clearsOwed = 0);
    }

    /** With FLOGI a node gives up all its logins. Its ports will get the same addresses, which must not be cleared. */
    void onFabricLogin(long node) {
        byPortId.values().removeIf(login -> login.node == node);
    }

    /** A frame came from an address that has no login. */
    void onStrayFrame(int portId) {
        Login login = byPortId.get(portId);
        if (login != null && login.mayBeTold()) remind(login.node);
    }

    /** Clears the node's ended logins again, because the node acts as if it still had them. */
    void remind(long node) {
        if (allowance == 0) return;
        of(node).filter(Login::mayBeTold).forEach(login -> login.clearsOwed = Math.max(1, login.clearsOwed));
        tell();
    }

    /** Call it once a second while the link is up. */
    void announce() {
        allowance = CLEARS_PER_SECOND;
        tell();
    }

    private void tell() {
        long now = nanoClock.getAsLong();
        for (Login login : byPortId.reversed().values().stream()
                .filter(login -> login.clearsOwed > 0 && login.mayBeTold())
                .sorted(Comparator.comparingLong(login -> (login.toldAt - now) / REPEAT_AFTER))
                .limit(allowance)
                .toList()) {
            allowance--;
            login.clearsOwed--;
            login.toldAt = now;
            transmit.clearLink(login.node, login.portId, login.portName);
        }
    }

    private Login add(long node, int portId, Wwn portName) {
        Login login = new Login(node, portId, portName);
        byPortId.putLast(portId, login);
        if (byPortId.size() > LIMIT) byPortId.pollFirstEntry();
        return login;
    }

    private Stream<Login> of(long node) {
        return byPortId.values().stream().filter(login -> login.node == node);
    }
}
