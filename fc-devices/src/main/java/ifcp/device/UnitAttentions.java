package ifcp.device;

import java.util.HashMap;
import java.util.Map;

/**
 * The pending unit attention of each host, with one entry for each login that {@link SoftwarePort} allows. A login
 * starts without a unit attention, since scripts expect their first command to succeed.
 */
final class UnitAttentions {
    private final Map<Integer, Integer> senseByHost = new HashMap<>();

    void addHost(int host) {
        senseByHost.putIfAbsent(host, CheckCondition.NONE);
    }

    void removeHost(int host) {
        senseByHost.remove(host);
    }

    void onReset() {
        senseByHost.replaceAll((_, _) -> CheckCondition.RESET_OCCURRED);
    }

    /** A pending unit attention for a reset takes precedence. */
    void onCommandsCleared(int host) {
        senseByHost.replace(host, CheckCondition.NONE, CheckCondition.COMMANDS_CLEARED);
    }

    boolean isPending(int host) {
        return senseByHost.getOrDefault(host, CheckCondition.NONE) != CheckCondition.NONE;
    }

    /** The sense to report, which is then forgotten, or {@link CheckCondition#NONE}. */
    int take(int host) {
        Integer sense = senseByHost.replace(host, CheckCondition.NONE);
        return sense == null ? CheckCondition.NONE : sense;
    }
}
