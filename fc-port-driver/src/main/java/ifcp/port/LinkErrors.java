package ifcp.port;

/** The counts of a link error status block that mean something on Ethernet. They wrap at 32 bits. */
public record LinkErrors(int linkFailures, int invalidCrcs) {}
