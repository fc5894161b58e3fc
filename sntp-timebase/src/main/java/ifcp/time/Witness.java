package ifcp.time;

/** An address of a server, and the time that it gave. */
record Witness(Contact contact, SntpAnswer.Time time) {}
