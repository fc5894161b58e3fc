package ifcp.server.gateway;

import ifcp.address.AddressStore;
import ifcp.core.Discards;
import ifcp.core.io.Loop;
import ifcp.core.io.Network;
import ifcp.core.io.Refusals;
import ifcp.isns.ZoningStore;
import ifcp.time.TimeBase;

/**
 * The loops, network, clock and stores that a {@link Gateway} is given, whether real or simulated. The first loop is its
 * control loop.
 */
public record Surroundings(
        Loop loop,
        Loop linkLoop,
        Network network,
        TimeBase time,
        AddressStore addresses,
        ZoningStore zoning,
        Discards discards,
        Refusals refusals) {}
