package ifcp.fabric;

import ifcp.address.AddressMode;
import ifcp.core.Discards;
import ifcp.core.io.Loop;
import ifcp.isns.GatewayIdentity;

/**
 * What the parts of one gateway's fabric share.
 *
 * @param loop the control loop, which owns logins, descriptors and the iSNS client
 */
public record FabricSettings(
        Loop loop, GatewayIdentity gateway, AddressMode mode, BroadcastRole broadcastRole, Discards discards) {}
