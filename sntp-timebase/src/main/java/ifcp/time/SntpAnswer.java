package ifcp.time;

/** The outcome of asking one time server once. */
sealed interface SntpAnswer {
    /** It was {@code time} when the monotonic clock read {@code atNanos}. */
    record Time(long time, long atNanos) implements SntpAnswer {}

    record Failure(String cause) implements SntpAnswer {}

    /** The server asks to be left alone. */
    record KissOfDeath(String code) implements SntpAnswer {}
}
