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
 * The addresses of one domain. A port that comes back gets the address that it had. Another port gets a freed address
 * only when no unused one is left, and never while a frame for its last holder could still be under way.
 */
public final class AddressPool {
    /** The domain of local ports in translation mode. */
    public static final int LOCAL_DOMAIN = 0x01;

    static final int ALIAS_DOMAIN = 0x02;
    private static final int SIZE = 0xFFFF;

    private record Freed(int address, long atNanos) {}

    private final int domain;
    private final LongSupplier nanoClock;
    private final Map<Wwn, Integer> held = new HashMap<>();
    private final SequencedMap<Wwn, Freed> freed = new LinkedHashMap<>();
    private int everUsed;

    public AddressPool(int domain, LongSupplier nanoClock) {
        this.domain = domain;
        this.nanoClock = nanoClock;
    }

    /** Empty if the domain is full. */
    public OptionalInt take(Wwn port) {
        Integer address = held.computeIfAbsent(port, this::choose);
        return address == null ? OptionalInt.empty() : OptionalInt.of(address);
    }

    public void free(Wwn port) {
        Integer address = held.remove(port);
        if (address != null) freed.put(port, new Freed(address, nanoClock.getAsLong()));
    }

    private @Nullable Integer choose(Wwn port) {
        Freed own = freed.remove(port);
        if (own != null) return own.address();
        // Areas count up first, as on a switch, since some devices take a shared area for a shared loop.
        if (everUsed < SIZE) return domain << 16 | Character.reverseBytes((char) ++everUsed);
        if (freed.isEmpty()) return null;
        long rested = nanoClock.getAsLong() - freed.firstEntry().getValue().atNanos();
        return rested < FcTimeouts.EXCHANGE_LIFETIME.toNanos()
                ? null
                : freed.pollFirstEntry().getValue().address();
    }
}
