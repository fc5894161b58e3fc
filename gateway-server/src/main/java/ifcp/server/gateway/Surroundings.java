package ifcp.server.gateway;

import ifcp.address.AddressStore;
import ifcp.core.Discards;
import ifcp.core.io.Loop;
import ifcp.core.io.Network;
import ifcp.core.io.Refusals;
import ifcp.time.TimeBase;

/** What a {@link Gateway} is given of the world, be that real or simulated. The first loop becomes its control loop. */
public record Surroundings(
        Loop loop,
        Loop linkLoop,
        Network network,
        TimeBase time,
        AddressStore addresses,
        Discards discards,
        Refusals refusals) {}
