package ifcp.port.dcb;

import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** A card's DCB state, judged for a port that sends FCoE with this priority. */
public record DcbReport(String interfaceName, int priority, DcbState state) {
    public static final String RECIPE = "See \"DCBX\" in docs/network-cards.md";

    /** A few words, such as "IEEE, PFC on 3, FCoE on 3". */
    public String summary() {
        return switch (state) {
            case DcbState.Unsupported _ -> "not supported";
            case DcbState.Gone _, DcbState.Unreadable _ -> "unknown";
            case DcbState.Supported card -> {
                String versions = card.versions().stream().map(Enum::name).collect(Collectors.joining(" or "));
                String pfc = card.pfc()
                        .map(enabled -> enabled.isEmpty() ? "PFC off" : "PFC on " + listed(enabled))
                        .orElse("PFC unknown");
                yield (versions.isEmpty() ? "no DCBX" : versions) + ", " + pfc
                        + (card.fcoe().isEmpty() ? "" : ", FCoE on " + listed(card.fcoe()));
            }
        };
    }

    /** The summary as the end of a sentence about the port. */
    public String clause() {
        return state instanceof DcbState.Unsupported ? "its card has no DCB" : "its card's DCB state is: " + summary();
    }

    /** What is wrong, with the remedy. A card without DCB has no problem, since many devices work without it. */
    public Optional<String> problem() {
        return switch (state) {
            case DcbState.Unsupported _, DcbState.Gone _ -> Optional.empty();
            case DcbState.Unreadable(String cause) ->
                Optional.of("The DCB state of %1$s cannot be read: %2$s. Try: dcb pfc show dev %1$s"
                        .formatted(interfaceName, cause));
            case DcbState.Supported card -> problemOf(card);
        };
    }

    private Optional<String> problemOf(DcbState.Supported card) {
        if (!card.fcoe().isEmpty() && !card.fcoe().contains(priority))
            return Optional.of(
                    "DCB on %s puts FCoE on priority %s, but the port uses %d. Give the port the setting priority: %d, and restart the gateway"
                            .formatted(
                                    interfaceName,
                                    listed(card.fcoe()),
                                    priority,
                                    card.fcoe().getFirst()));
        if (card.pfc().map(enabled -> enabled.contains(priority)).orElse(true)) return Optional.empty();
        String remedy = card.byFirmware()
                ? "The card's firmware speaks DCBX, so enable PFC at the switch, or turn the card's own LLDP agent off"
                : "Enable it with lldpad, or run: dcb pfc set dev %s prio-pfc %d:on".formatted(interfaceName, priority);
        return Optional.of("PFC is off for priority %d on %s, so FCoE frames can be lost under load. %s. %s"
                .formatted(priority, interfaceName, remedy, RECIPE));
    }

    private static String listed(List<Integer> priorities) {
        return priorities.stream().map(String::valueOf).collect(Collectors.joining("+"));
    }
}
