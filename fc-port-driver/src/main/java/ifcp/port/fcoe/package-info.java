/** An FC-BB-5 forwarder: FIP and FCoE on an Ethernet interface, through packet sockets. */
@NullMarked
package ifcp.port.fcoe;

import org.jspecify.annotations.NullMarked;
