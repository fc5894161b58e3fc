package ifcp.port.fcoe;

import ifcp.core.Wwn;
import ifcp.core.io.Alarm;
import ifcp.core.io.Loop;
import ifcp.port.fcoe.FipNotice.Advertisement;
import java.time.Duration;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.SequencedMap;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.stream.Collectors;

/** One search for a forwarder: VLAN discovery, solicitation, and the choice among those that answer. */
final class ForwarderSearch {
    private static final int MAX_FORWARDERS = 32;
    private static final int MAX_VLANS = 16;
    private static final Duration ROUND = Duration.ofSeconds(3);

    /** Longer than two and a half of the usual periods between advertisements. */
    private static final int REMEMBERED_ROUNDS = 7;

    /** After the first usable answer, other forwarders have this long to give theirs. */
    private static final Duration SELECTION = Duration.ofSeconds(2);

    record Forwarder(int vlan, Advertisement advertisement) {}

    private record Place(int vlan, long mac) {}

    private final FcoeSettings settings;
    private final Wwn nodeName;
    private final IntFunction<NodeTransmitter> transmitterOn;
    private final Consumer<List<Forwarder>> found;
    private final Alarm rounds;
    private final Alarm selection;
    private final Set<Integer> vlans = new LinkedHashSet<>();

    /** In the order in which they answered. */
    private final SequencedMap<Place, Forwarder> heard = new LinkedHashMap<>();

    private boolean heardOwnGateway;
    private OptionalInt otherVlan = OptionalInt.empty();
    private int silentRounds;

    /** Starts at once. The consumer gets the usable forwarders, the best first. */
    ForwarderSearch(
            Loop loop,
            FcoeSettings settings,
            Wwn nodeName,
            IntFunction<NodeTransmitter> transmitterOn,
            Consumer<List<Forwarder>> found) {
        this.settings = settings;
        this.nodeName = nodeName;
        this.transmitterOn = transmitterOn;
        this.found = found;
        selection = new Alarm(loop);
        rounds = new Alarm(loop);
        // A forwarder that uses no VLAN answers no VLAN request, so an untagged solicitation goes out too.
        vlans.add(settings.vlan());
        rounds.repeat(ROUND, this::ask);
        ask();
    }

    void stop() {
        rounds.cancel();
        selection.cancel();
    }

    private void ask() {
        if (selection.isSet()) return;
        if (++silentRounds > REMEMBERED_ROUNDS) {
            heard.clear();
            otherVlan = OptionalInt.empty();
            heardOwnGateway = false;
        }
        if (settings.vlan() == Ethernet.UNTAGGED)
            transmitterOn.apply(Ethernet.UNTAGGED).askForVlans();
        vlans.forEach(vlan -> solicit(vlan, Ethernet.ALL_FORWARDERS));
    }

    private void solicit(int vlan, long to) {
        transmitterOn.apply(vlan).solicit(to, nodeName);
    }

    void onVlans(List<Integer> offered) {
        if (settings.vlan() != Ethernet.UNTAGGED) return;
        for (int vlan : offered) {
            // Makes room, since a switch may have been given other VLANs while we searched.
            if (!vlans.contains(vlan) && vlans.size() > MAX_VLANS)
                vlans.removeIf(old -> old != Ethernet.UNTAGGED && !offered.contains(old));
            if (vlans.size() <= MAX_VLANS && vlans.add(vlan)) solicit(vlan, Ethernet.ALL_FORWARDERS);
        }
    }

    void onAdvertisement(int vlan, Advertisement advertisement) {
        silentRounds = 0;
        if (!vlans.contains(vlan)) {
            otherVlan = OptionalInt.of(vlan);
            return;
        }
        if (advertisement.name().equals(nodeName)) {
            heardOwnGateway = true;
            return;
        }
        Place place = new Place(vlan, advertisement.mac());
        Forwarder before = heard.get(place);
        // Only the padded answer to a solicitation proves that full frames get through.
        if (!advertisement.solicited() && before != null && isUsable(before) && advertisement.available()) return;
        if (!advertisement.solicited() && before == null) solicit(vlan, advertisement.mac());
        Forwarder forwarder = new Forwarder(vlan, advertisement);
        heard.putLast(place, forwarder);
        if (heard.size() > MAX_FORWARDERS) heard.pollFirstEntry();
        if (isUsable(forwarder) && !selection.isSet()) selection.set(SELECTION, this::select);
    }

    private static boolean isUsable(Forwarder forwarder) {
        return forwarder.advertisement().solicited()
                && forwarder.advertisement().available();
    }

    /** Among equals the latest to answer wins, because an NPV switch expects the login there. */
    private void select() {
        List<Forwarder> usable = heard.reversed().values().stream()
                .filter(ForwarderSearch::isUsable)
                .sorted(Comparator.comparingInt(
                        forwarder -> forwarder.advertisement().priority()))
                .toList();
        if (usable.isEmpty()) return;
        stop();
        found.accept(usable);
    }

    /** Why no forwarder is usable, with the remedy. The text continues the port's name. */
    Optional<String> problem() {
        if (selection.isSet()) return Optional.empty();
        if (!heard.isEmpty()) {
            Advertisement last = heard.lastEntry().getValue().advertisement();
            return Optional.of(
                    last.available()
                            ? "hears the forwarder %s, but not its full-sized answer. Set an MTU of 2500 on the whole path to the switch"
                                    .formatted(last.name())
                            : "hears the forwarder %s, which takes no logins. On the switch, enable the virtual FC interface of this port"
                                    .formatted(last.name()));
        }
        if (heardOwnGateway)
            return Optional.of("finds no forwarder but this gateway itself. Cable it to the site's switch");
        if (otherVlan.isPresent()) {
            return Optional.of(
                    otherVlan.getAsInt() == Ethernet.UNTAGGED
                            ? "finds no FCoE forwarder on its VLAN, but hears an untagged one. Remove the port's vlan setting, and restart the gateway"
                            : "finds no FCoE forwarder, but hears one on VLAN %1$d. If that is the right one, set vlan: %1$d, and restart the gateway"
                                    .formatted(otherVlan.getAsInt()));
        }
        String where = vlans.stream()
                .filter(vlan -> vlan != Ethernet.UNTAGGED)
                .map(String::valueOf)
                .collect(Collectors.joining(", "));
        return Optional.of(
                "finds no FCoE forwarder%s. On the switch, enable FCoE and DCBX on this link, and bind it to a virtual FC interface"
                        .formatted(where.isEmpty() ? "" : " on VLAN " + where));
    }
}
