package ifcp.server.simulation;

import static ifcp.server.simulation.RecoveryLedger.check;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.server.simulation.RecoveryLedger.Promise;
import ifcp.server.simulation.RecoveryLedger.Result;
import ifcp.testing.VirtualTime;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Plays a seed's script through two gateways, without and with write acceleration. What finishes without must finish with. */
public final class RecoverySimulation implements AutoCloseable {
    /** After the last result: every request is answered, and a slow target asks for data that it must not get. */
    private static final int AFTERMATH_SECONDS = 12;

    record Play(Map<Integer, Result> results, long acceleratedWrites, int history) {}

    record Outcome(Play plain, Play accelerated) {}

    private record Settings(boolean transparent, boolean accelerates) {}

    private final Map<Settings, RecoverySites> started = new HashMap<>();

    /** Throws an error with the seed, its script and every frame if a promise is broken. */
    Outcome run(long seed) {
        Play plain = play(seed, false, Map.of());
        return new Outcome(plain, play(seed, true, plain.results()));
    }

    /** Whether any of these seeds shows the promise broken. It is called from another class loader. */
    public static boolean breaks(String promise, long seeds) {
        try (RecoverySimulation simulation = new RecoverySimulation()) {
            for (long seed = 1; seed <= seeds; seed++) {
                try {
                    simulation.run(seed);
                } catch (AssertionError failure) {
                    if (failure.getCause() instanceof RecoveryLedger.Broken broken
                            && broken.promise.name().equals(promise)) return true;
                }
            }
            return false;
        }
    }

    @Override
    public void close() {
        started.values().forEach(RecoverySites::stop);
    }

    private Play play(long seed, boolean accelerates, Map<Integer, Result> control) {
        RecoveryScript script = RecoveryScript.of(seed);
        RecoverySites sites = started.computeIfAbsent(
                new Settings(script.transparent(), accelerates),
                _ -> new RecoverySites(script.transparent(), accelerates));
        RecoveryLedger ledger = new RecoveryLedger(script, sites.fabric.time);
        long before = sites.near.gateway.wan().totals().accelerated();
        try {
            perform(script, ledger, sites);
            control.forEach((command, result) -> check(
                    result == Result.FAILED
                            || ledger.results.get(command) != Result.FAILED
                            || ledger.reset.contains(command),
                    Promise.FINISHES,
                    () -> "command %d fails, and is %s without acceleration".formatted(command, result)));
        } catch (AssertionError | RuntimeException failure) {
            throw new AssertionError(
                    "Seed %1$d failed %2$s acceleration. Repeat it with -Difcp.seed=%1$d%n%3$s%n%4$s%n%5$s"
                            .formatted(seed, accelerates ? "with" : "without", failure, script, ledger.diary()),
                    failure);
        }
        return new Play(ledger.results, sites.near.gateway.wan().totals().accelerated() - before, ledger.history());
    }

    private static void perform(RecoveryScript script, RecoveryLedger ledger, RecoverySites sites) {
        VirtualTime time = sites.fabric.time;
        RecoveryHost host = new RecoveryHost(script, ledger, sites.host);
        RecoveryTarget target = new RecoveryTarget(script, ledger, sites.target);
        sites.fabric.network.setDelay(Duration.ofMillis(script.delay()));
        host.logIn();
        time.advanceSeconds(1);
        assertThat(sites.far.gateway.sessions().openCount()).as("sessions").isOne();

        host.begin();
        target.begin();
        int commands = script.lanes().stream().mapToInt(List::size).sum();
        while (ledger.results.size() < commands) time.advanceSeconds(1);
        time.advanceSeconds(AFTERMATH_SECONDS);
        sites.logOut();

        if (!ledger.broken.isEmpty()) throw ledger.broken.getFirst();
        check(ledger.spareFrames >= 0, Promise.RIGHT_HEADER, () -> "the data came in smaller frames than were sent");
        assertThat(sites.far.gateway.sessions().openCount()).as("sessions").isZero();
        assertThat(sites.far.gateway.wan().totals().heldBytes())
                .as("held bytes")
                .isZero();
    }
}
