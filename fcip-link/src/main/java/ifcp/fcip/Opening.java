package ifcp.fcip;

import java.util.function.LongSupplier;

/**
 * Which opening of a link a connection belongs to. A connection of the same opening joins the link, and a connection of another
 * replaces it.
 *
 * <p>The entity identifier is constant (RFC 3821 section 7.1), so it cannot tell a gateway's new link from a further connection
 * of its old link. This program therefore gives all connections of one attempt the same upper half of the nonce, and is known
 * by its entity identifier.
 */
record Opening(long entity, int attempt) {
    /** "iFCP" in ASCII, and the number of the gateway's only FCIP entity. */
    static final long OUR_ENTITY = 0x6946_4350_0000_0001L;

    static Opening of(SpecialFrame frame) {
        return new Opening(frame.entity(), frame.entity() == OUR_ENTITY ? (int) (frame.nonce() >>> 32) : 0);
    }

    static Opening ofOurs(LongSupplier random) {
        return new Opening(OUR_ENTITY, (int) random.getAsLong());
    }

    long newNonce(LongSupplier random) {
        return (long) attempt << 32 | (random.getAsLong() & 0xFFFF_FFFFL);
    }

    boolean isByThisProgram() {
        return entity == OUR_ENTITY;
    }
}
