package ifcp.fabric.uplink;

import ifcp.core.Wwn;
import ifcp.port.UplinkPort;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * An uplink at one moment. An uplink that stands by has neither devices nor proxies.
 *
 * @param portName the WWPN of its own login
 * @param problem what keeps it from presenting proxies. The text begins with the port's name
 */
public record UplinkReport(
        Wwn portName,
        Optional<Joined> joined,
        Optional<String> problem,
        List<Device> devices,
        List<ProxyPort> proxies) {
    /** The uplink's own login. It is not active while another uplink serves the same fabric. */
    public record Joined(UplinkPort.Switch at, int portId, boolean active) {}

    /** What is wrong, and what to do about it. */
    public record Trouble(String cause, String remedy) {
        @Override
        public String toString() {
            return cause + ". " + remedy;
        }
    }

    /** A port that the switch shows, or that is listed for export. */
    public record Device(Wwn portName, OptionalInt portId, Device.State state, Optional<Trouble> trouble) {
        public enum State {
            EXPORTED,
            NOT_EXPORTED,
            NOT_FOUND,
            /** It is logged in, but shares no zone of the switch with the uplink's own login. */
            NOT_ZONED,
            /** It is listed for export, but it is a proxy or a gateway's own login. */
            PROXY,
            REFUSED
        }
    }

    /**
     * A port that has a proxy, or should have one.
     *
     * @param zonedWith the exported devices that both zonings let it reach
     * @param notZonedWith those that share an iSNS zone with it, but no zone of the switch
     */
    public record ProxyPort(
            Wwn portName,
            OptionalInt portId,
            ProxyPort.State state,
            Optional<Trouble> trouble,
            List<Wwn> zonedWith,
            List<Wwn> notZonedWith) {
        public enum State {
            STARTING,
            UP,
            LEAVING,
            DUPLICATE,
            REJECTED,
            OVER_LIMIT
        }
    }
}
