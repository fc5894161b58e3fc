package ifcp.session;

/** How a session ended: the reason for counters, and the cause in words. */
public record Ending(EndReason reason, String cause) {}
