package ifcp.fabric;

import ifcp.isns.PortRecord;

/** A port as one device sees it: by the address that the device must use. */
record NameEntry(int address, PortRecord record) {}
