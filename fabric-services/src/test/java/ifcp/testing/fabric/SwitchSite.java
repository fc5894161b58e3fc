package ifcp.testing.fabric;

import ifcp.address.SavedAddresses;
import ifcp.core.FcFrame;
import ifcp.fabric.Fabric;
import ifcp.fabric.Route;
import ifcp.port.FcPort;
import java.util.ArrayList;
import java.util.List;

/** The switch alone. The test gives the routes to other sites; by default they only keep the frames. */
public final class SwitchSite extends Site {
    public final List<FcFrame> sentToOtherSites = new ArrayList<>();
    public final Fabric switching;

    public SwitchSite(VirtualFabric fabric, int number) {
        super(fabric, number, SavedAddresses.none());
        switching = startSwitch(0, (_, _) -> new PlayedRoute() {
            @Override
            public void send(FcFrame frame) {
                sentToOtherSites.add(frame.copy());
            }
        });
    }

    public SwitchSite(VirtualFabric fabric, int number, Route.Factory remoteRoutes) {
        super(fabric, number, SavedAddresses.none());
        switching = startSwitch(0, remoteRoutes);
    }

    public void attach(FcPort third) {
        switching.attach(third, 3);
    }
}
