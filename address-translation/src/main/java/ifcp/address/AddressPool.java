package ifcp.address;

import ifcp.core.FcTimeouts;
import ifcp.core.Wwn;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.OptionalInt;
import java.util.SequencedMap;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The addresses of one domain. A port that comes back gets the address that it had. A freed address goes to another
 * port only when no unused address is left, and never while a frame for its last holder could still be under way.
 */
public final class AddressPool {
    /** The domain of local ports in translation mode. */
    static final int LOCAL_DOMAIN = 0x01;

    static final int ALIAS_DOMAIN = 0x02;
    private static final int SIZE = 0xFFFF;

    private record Freed(char number, long atNanos) {}

    private final LongSupplier nanoClock;
    private final Runnable assigned;
    private final Map<Wwn, Character> held = new HashMap<>();
    private final SequencedMap<Wwn, Freed> freed = new LinkedHashMap<>();
    private int domain;
    private int everUsed;

    /**
     * The earlier addresses count as just freed. The task runs whenever a port gets an address that it did not have
     * before.
     */
    AddressPool(int domain, LongSupplier nanoClock, Map<Wwn, Integer> earlier, Runnable assigned) {
        this.domain = domain;
        this.nanoClock = nanoClock;
        this.assigned = assigned;
        earlier.forEach((port, address) -> {
            char number = Character.reverseBytes((char) address.intValue());
            freed.put(port, new Freed(number, nanoClock.getAsLong()));
            everUsed = Math.max(everUsed, number);
        });
    }

    /** Empty if the domain is full. */
    public OptionalInt take(Wwn port) {
        Character number = held.computeIfAbsent(port, this::choose);
        return number == null ? OptionalInt.empty() : OptionalInt.of(addressOf(number));
    }

    public void free(Wwn port) {
        Character number = held.remove(port);
        if (number != null) freed.put(port, new Freed(number, nanoClock.getAsLong()));
    }

    /** Makes sure that the port has an address to come back to. False if the domain is full. */
    boolean reserve(Wwn port) {
        if (held.containsKey(port)) return true;
        boolean found = take(port).isPresent();
        free(port);
        return found;
    }

    int domain() {
        return domain;
    }

    /** Changes the domain. Each port keeps the area and port bytes of its address. */
    void moveTo(int otherDomain) {
        domain = otherDomain;
    }

    SequencedMap<Wwn, Integer> snapshot() {
        SequencedMap<Wwn, Integer> all = new LinkedHashMap<>();
        freed.forEach((port, entry) -> all.put(port, addressOf(entry.number())));
        held.forEach((port, number) -> all.put(port, addressOf(number)));
        return all;
    }

    /** The area byte counts up first, as on a switch, since some devices assume that ports in one area share a loop. */
    private int addressOf(char number) {
        return domain << 16 | Character.reverseBytes(number);
    }

    private @Nullable Character choose(Wwn port) {
        Freed own = freed.remove(port);
        if (own != null) return own.number();
        if (everUsed == SIZE
                && (freed.isEmpty()
                        || nanoClock.getAsLong() - freed.firstEntry().getValue().atNanos()
                                < FcTimeouts.EXCHANGE_LIFETIME.toNanos())) {
            return null;
        }
        assigned.run();
        return everUsed < SIZE
                ? (char) ++everUsed
                : freed.pollFirstEntry().getValue().number();
    }
}
