package ifcp.security;

import java.time.Instant;

/** The coming expiry of a certificate that is in use, with a sentence that says what it will end and what to do. */
public record Ending(Instant at, String warning) {}
