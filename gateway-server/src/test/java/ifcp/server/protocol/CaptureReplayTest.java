package ifcp.server.protocol;

import static ifcp.testing.Hex.hex;
import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.Wwn;
import ifcp.fabric.fdmi.FdmiReport;
import ifcp.fabric.fdmi.FdmiText;
import ifcp.port.fcoe.FakeEthernet;
import ifcp.server.fixture.GatewaySite;
import ifcp.server.fixture.Pcap;
import ifcp.testing.Hex;
import ifcp.testing.Outside;
import ifcp.testing.fabric.ScriptedDevice;
import ifcp.testing.fabric.VirtualFabric;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Replays what real hosts sent, through the FCoE forwarder, with only the addresses adapted. Every other N_Port of a
 * capture stands at a second gateway and sends its own captured frames.
 */
class CaptureReplayTest {
    private static final String FORWARDER = "0200000000fc";

    /** An FC frame's header and payload, as text. */
    private record Fc(int sof, String content, int eof) {
        String field(int offset, int length) {
            return content.substring(2 * offset, 2 * (offset + length));
        }

        String routing() {
            return field(0, 1);
        }

        String destination() {
            return field(1, 3);
        }

        String source() {
            return field(5, 3);
        }

        boolean isEls(String routing, String command) {
            return routing().equals(routing) && field(24, 1).equals(command);
        }

        Fc with(int offset, String bytes) {
            return new Fc(
                    sof,
                    content.substring(0, 2 * offset) + bytes + content.substring(2 * offset + bytes.length()),
                    eof);
        }
    }

    private final VirtualFabric fabric = new VirtualFabric();
    private final GatewaySite near = new GatewaySite(fabric, 1);
    private final GatewaySite far = new GatewaySite(fabric, 2);
    private final FakeEthernet ethernet = new FakeEthernet();
    /** By the address in the capture. */
    private final Map<String, String> hostIds = new HashMap<>();

    private final Map<String, ScriptedDevice> remotes = new LinkedHashMap<>();
    private final List<String> wire = new ArrayList<>();
    private final List<String> rejected = new ArrayList<>();
    private int vlan;
    private int answered;
    private int delivered;

    private static Optional<Fc> fcIn(String frame) {
        if (frame.startsWith("8906", 24)) {
            int end = frame.length() - 16;
            return Optional.of(new Fc(
                    Integer.parseInt(frame.substring(54, 56), 16),
                    frame.substring(56, end),
                    Integer.parseInt(frame.substring(end + 8, end + 10), 16)));
        }
        if (!frame.startsWith("891410000002", 24)) return Optional.empty();
        return Optional.of(new Fc(
                0x2E, frame.substring(56, 48 + 8 * Integer.parseInt(frame.substring(50, 52), 16)), 0x42));
    }

    private static String untagged(String frame) {
        return frame.startsWith("8100", 24) ? frame.substring(0, 24) + frame.substring(32) : frame;
    }

    private List<String> exchange(String frame) {
        ethernet.receive(frame, vlan);
        wire.add(frame);
        return collect();
    }

    private List<String> collect() {
        fabric.time.settle();
        List<String> replies =
                ethernet.take().stream().map(CaptureReplayTest::untagged).toList();
        wire.addAll(replies);
        return replies;
    }

    @ParameterizedTest
    @CsvSource({
        "linux-fabric-login.pcap, 0, 21, 154, ''",
        // The four frames that do not cross reject LOGOs that had no session.
        "intel-cisco-ibm.pcapng, 923, 30, 61, 2301 2301 2301 2301",
        // The captured fabric too rejects these two queries for a symbolic name.
        "fcoe-t11.cap, 0, 11, 18, fc0118:0908 fc0118:0908"
    })
    void everyHostRequestGetsASoundAnswer(
            String capture, int onVlan, int answers, int deliveries, String refusals, @TempDir Path directory)
            throws Exception {
        List<String> frames = Pcap.read(Outside.capture(capture)).stream()
                .map(CaptureReplayTest::untagged)
                .toList();
        List<Fc> all = frames.stream().flatMap(frame -> fcIn(frame).stream()).toList();
        vlan = onVlan;
        near.gateway.ports().attach(ethernet.port(fabric.time.newLoop(), vlan, near.discards));
        Set<String> hosts = all.stream()
                .filter(fc -> fc.isEls("23", "02") && fc.source().equals("fffffe"))
                .map(Fc::destination)
                .collect(Collectors.toSet());
        all.stream()
                .map(Fc::source)
                .filter(source -> !hosts.contains(source) && !source.startsWith("ffff") && !source.equals("000000"))
                .distinct()
                .forEach(this::addRemote);
        collect();

        for (int i = 0; i < frames.size(); i++) replay(frames.get(i), frames.subList(i + 1, frames.size()));

        assertThat(List.of(answered, delivered)).containsExactly(answers, deliveries);
        assertThat(String.join(" ", rejected)).isEqualTo(refusals);
        Path replayed = Pcap.write(directory.resolve("replay.pcap"), wire);
        assertThat(decodedAnswers(replayed, "fcdns")).isGreaterThan(4);
        assertThat(decodedAnswers(replayed, "_ws.malformed || fcoe.crc.status == 0"))
                .isZero();
        if (capture.startsWith("intel")) assertEsxiIsDescribed(replayed);
    }

    /** tshark knows the header of FDMI's messages, but not their bodies. */
    private void assertEsxiIsDescribed(Path replayed) throws Exception {
        assertThat(decodedAnswers(replayed, "fcct.gstype == 0xfa && fcct.gssubtype == 0x10"))
                .isEqualTo(6);
        FdmiReport host = fabric.await(near.gateway.fabric().fdmi()).get(Wwn.parse("2000001b21847463"));
        assertThat(Stream.of(FdmiText.values())
                        .map(attribute -> host.text(attribute).orElse("-")))
                .containsExactly(
                        "ESXi",
                        "VMware ESXi 6.7",
                        "vmhba64",
                        "VMW",
                        "vmkfcoe",
                        "vmkfcoe",
                        "0xFFFFFF",
                        "-",
                        "1.0.0.0",
                        "-",
                        "-",
                        "-");
    }

    private static long decodedAnswers(Path capture, String condition) throws Exception {
        String filter = "eth.src == 02:00:00:00:00:fc && fc.s_id[0:2] == ff:ff && (" + condition + ")";
        Outside.Run run = Outside.run(
                Outside.program("tshark"),
                "-r",
                capture.toString(),
                "-Y",
                filter,
                "-T",
                "fields",
                "-e",
                "frame.number");
        assertThat(run.status()).as(run.output()).isZero();
        return run.output().lines().filter(line -> line.matches("\\d+")).count();
    }

    private void addRemote(String captured) {
        ScriptedDevice device = far.device("%02x".formatted(0x10 + remotes.size()));
        device.nameServer("0217", "00" + device.id + "00000100 00*28");
        remotes.put(captured, device);
    }

    /** Aliases are given out in the order in which the ports appeared. */
    private String atNearSite(String captured) {
        int remote = List.copyOf(remotes.keySet()).indexOf(captured);
        return remote >= 0 ? "02%02x00".formatted(remote + 1) : hostIds.getOrDefault(captured, captured);
    }

    private void replay(String frame, List<String> later) {
        Fc fc = fcIn(frame).orElse(null);
        String node = frame.substring(12, 24);
        if (frame.startsWith("8914100000010001", 24)) {
            assertThat(exchange(frame.startsWith("01") ? frame : FORWARDER + frame.substring(12)))
                    .singleElement()
                    .asString()
                    .startsWith(node + FORWARDER + "8914100000010002000c8007")
                    .hasSize(2 * 2172);
            answered++;
        } else if (frame.startsWith("8914100000030001", 24)) {
            // A port's keep-alive also holds its MAC address and N_Port ID.
            String adapted = FORWARDER + frame.substring(12);
            for (String captured : hostIds.keySet()) adapted = adapted.replace(captured, hostIds.get(captured));
            assertThat(exchange(adapted)).isEmpty();
        } else if (fc == null) {
            return;
        } else if (fc.isEls("22", "04")) {
            logIn(node, fc, later);
        } else if (hostIds.containsKey(fc.source()) && node.endsWith(fc.source())) {
            fromHost(fc);
        } else if (remotes.containsKey(fc.source())) {
            ScriptedDevice device = remotes.get(fc.source());
            device.send(fc.sof(), fc.with(1, "020100").with(5, device.id).content(), fc.eof());
            collect();
        }
    }

    /** One capture is older than FIP, so its FLOGI is given that wrapping here. */
    private void logIn(String node, Fc flogi, List<String> later) {
        List<String> replies = exchange(
                hex(FORWARDER + node + "8914 1000 0002 0001 0026 8000 07240000" + flogi.content() + " 0202 00*6"));
        Fc accept = fcIn(replies.getFirst()).orElseThrow();
        assertThat(accept.isEls("23", "02")).isTrue();
        Fc captured = later.stream()
                .flatMap(frame -> fcIn(frame).stream())
                .filter(fc -> fc.source().equals("fffffe"))
                .findFirst()
                .orElseThrow();
        hostIds.put(captured.destination(), accept.destination());
        answered++;
    }

    private void fromHost(Fc captured) {
        Fc fc = captured.with(1, atNearSite(captured.destination())).with(5, atNearSite(captured.source()));
        if (fc.routing().equals("02")) fc = fc.with(41, atNearSite(fc.field(41, 3)));
        remotes.values().forEach(ScriptedDevice::take);
        List<Fc> replies = exchange(hex(FORWARDER + "0efc00" + fc.source()
                        + "8906 00*13 %02x%s%02x000000".formatted(fc.sof(), Hex.withCrc(fc.content()), fc.eof())))
                .stream()
                .map(frame -> fcIn(frame).orElseThrow())
                .toList();
        if (remotes.containsKey(captured.destination())) {
            ScriptedDevice device = remotes.get(captured.destination());
            Fc expected = fc.with(1, device.id).with(5, "020100");
            // Of the captured payloads only that of ADISC's accept holds an address.
            if (fc.isEls("23", "02") && fc.content().length() == 2 * (24 + 28)) expected = expected.with(49, "020100");
            List<String> received = device.take();
            if (received.isEmpty()) rejected.add(fc.routing() + fc.field(24, 1));
            else assertThat(received).containsExactly(expected.content());
            delivered += received.size();
        } else if (!fc.destination().startsWith("ffff")) {
            assertThat(replies).containsExactly(fc);
            delivered++;
        } else if (!fc.routing().equals("23")) {
            assertAnswers(fc, replies.getFirst());
        }
    }

    private void assertAnswers(Fc request, Fc reply) {
        assertThat(List.of(reply.destination(), reply.source(), reply.field(8, 1), reply.field(16, 2)))
                .containsExactly(request.source(), request.destination(), request.field(8, 1), request.field(16, 2));
        if (request.routing().equals("22")) assertThat(reply.isEls("23", "02")).isTrue();
        else if (reply.field(32, 2).equals("8001"))
            rejected.add(request.field(28, 1) + request.field(32, 2) + ":" + reply.field(37, 2));
        else assertThat(reply.field(32, 2)).isEqualTo("8002");
        answered++;
    }
}
