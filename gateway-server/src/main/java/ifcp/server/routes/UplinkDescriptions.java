package ifcp.server.routes;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import ifcp.core.FcAddress;
import ifcp.core.Text;
import ifcp.core.Wwn;
import ifcp.fabric.uplink.UplinkReport;
import ifcp.port.UplinkPort;
import ifcp.server.text.Json;
import ifcp.server.text.Values;
import java.util.Optional;
import java.util.OptionalInt;

/** The JSON form of a port that logs in to the site's switch. openapi.yaml describes each field. */
final class UplinkDescriptions {
    private UplinkDescriptions() {}

    static JsonNode uplink(UplinkReport uplink) {
        ObjectNode out = Json.object()
                .put("wwpn", uplink.portName().toString())
                .put(
                        "portId",
                        uplink.joined()
                                .map(joined -> FcAddress.format(joined.portId()))
                                .orElse(null))
                .put(
                        "active",
                        uplink.joined().filter(UplinkReport.Joined::active).isPresent());
        out.set("switch", uplink.joined().map(joined -> describe(joined.at())).orElse(null));
        out.set(
                "devices",
                Json.array(
                        uplink.devices(),
                        device -> port(device.portName(), device.portId(), device.state(), device.trouble())));
        return out.set("proxies", Json.array(uplink.proxies(), UplinkDescriptions::proxy));
    }

    private static JsonNode describe(UplinkPort.Switch at) {
        return Json.object()
                .put("name", at.name().toString())
                .put("fabricName", at.fabric().toString())
                .put("mac", Text.ofMac(at.mac()))
                .put("vlan", at.vlan() == 0 ? null : Integer.valueOf(at.vlan()))
                .put("npiv", at.npiv())
                .put("raTovSeconds", Json.seconds(at.raTov()));
    }

    private static JsonNode proxy(UplinkReport.ProxyPort proxy) {
        ObjectNode out = port(proxy.portName(), proxy.portId(), proxy.state(), proxy.trouble());
        out.set("zonedWith", Json.texts(proxy.zonedWith()));
        return out.set("notZonedWith", Json.texts(proxy.notZonedWith()));
    }

    private static ObjectNode port(
            Wwn name, OptionalInt portId, Enum<?> state, Optional<UplinkReport.Trouble> trouble) {
        return Json.object()
                .put("wwpn", name.toString())
                .put("portId", portId.isPresent() ? FcAddress.format(portId.getAsInt()) : null)
                .put("state", Values.format(state))
                .put("problem", trouble.map(UplinkReport.Trouble::toString).orElse(null));
    }
}
