package ifcp.fcip;

import ifcp.core.Discards;
import ifcp.core.Wwn;
import ifcp.core.io.Loop;
import ifcp.core.io.Network;
import ifcp.core.io.Refusals;
import ifcp.time.TransitLimit;
import ifcp.wan.Wan;
import java.net.InetAddress;
import java.util.function.LongSupplier;

/**
 * What a gateway gives its links.
 *
 * @param loop the one loop of all links
 * @param localAddress where they connect from
 * @param random for nonces
 */
public record FcipContext(
        Wwn name,
        Loop loop,
        Network network,
        InetAddress localAddress,
        TransitLimit transit,
        Wan wan,
        Discards discards,
        Refusals refusals,
        LongSupplier random) {}
