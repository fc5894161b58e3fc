package ifcp.els;

import static ifcp.els.FieldLayout.Rule.ANY_PORT;
import static ifcp.els.FieldLayout.Rule.CLEARED;
import static ifcp.els.FieldLayout.Rule.EITHER_END;
import static ifcp.els.FieldLayout.Rule.FLAGGED_PORT;
import static ifcp.els.FieldLayout.Rule.RECIPIENT_ONLY;
import static ifcp.els.FieldLayout.Rule.SENDER_ONLY;

import ifcp.core.Els;
import ifcp.core.FcFrame;
import ifcp.core.FcHeader;
import ifcp.core.ServiceParameters;
import ifcp.els.FieldLayout.Field;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One special link service of RFC 4172 section 7.3. A new service is a new row.
 *
 * @param accept the layout of its accept, if that is special too
 */
record SpecialService(int command, Layout request, Optional<Layout> accept) {
    private static final Layout UNCHANGED = FieldLayout.of(4);
    private static final Layout EXCHANGE_OF_AN_END = FieldLayout.of(12, new Field(5, EITHER_END));
    private static final Layout ANY_EXCHANGE = FieldLayout.of(12, new Field(5, ANY_PORT));
    private static final Layout EXCHANGE_STATUS = FieldLayout.of(24, new Field(9, ANY_PORT), new Field(13, ANY_PORT));
    private static final Layout OWN_ADDRESS = FieldLayout.of(28, new Field(5, CLEARED), new Field(25, SENDER_ONLY));

    private static final int ABTX = 0x06;
    private static final int RES = 0x08;
    private static final int RSS = 0x09;
    private static final int RSI = 0x0A;
    private static final int TPRLO = 0x24;

    private static final int FARP_REPLY = 0x55;
    private static final int SRL = 0x7B;

    private static final Map<Integer, SpecialService> BY_COMMAND = Stream.of(
                    row(Els.PLOGI, FieldLayout.of(ServiceParameters.LENGTH), UNCHANGED),
                    row(Els.LOGO, FieldLayout.of(16, new Field(5, SENDER_ONLY)), UNCHANGED),
                    row(ABTX, EXCHANGE_OF_AN_END, null),
                    row(RES, ANY_EXCHANGE, EXCHANGE_STATUS),
                    row(RSS, ANY_EXCHANGE, null),
                    row(RSI, EXCHANGE_OF_AN_END, null),
                    row(Els.RLS, FieldLayout.of(8, new Field(5, ANY_PORT)), null),
                    row(Els.RRQ, EXCHANGE_OF_AN_END, null),
                    row(Els.REC, ANY_EXCHANGE, EXCHANGE_STATUS),
                    row(TPRLO, new PagedLayout(), new PagedLayout()),
                    row(Els.ADISC, OWN_ADDRESS, OWN_ADDRESS),
                    row(Els.FARP_REQ, FarpRequest.LAYOUT, null),
                    row(FARP_REPLY, FieldLayout.of(76, new Field(5, RECIPIENT_ONLY), new Field(9, SENDER_ONLY)), null),
                    row(SRL, FieldLayout.of(8, new Field(5, FLAGGED_PORT)), null))
            .collect(Collectors.toUnmodifiableMap(SpecialService::command, service -> service));

    private static SpecialService row(int command, Layout request, @Nullable Layout accept) {
        return new SpecialService(command, request, Optional.ofNullable(accept));
    }

    /** The service with this command in the frame's protocol. Of FCP's own link services only REC is special. */
    static Optional<SpecialService> of(FcFrame frame, int command) {
        boolean extended = (frame.routing() | 1) == FcHeader.R_CTL_ELS_REPLY && frame.type() == FcHeader.TYPE_ELS;
        boolean fcp = (frame.routing() | 1) == FcHeader.R_CTL_FC4_REPLY && frame.type() == FcHeader.TYPE_FCP;
        return Optional.ofNullable(extended || (fcp && command == Els.REC) ? BY_COMMAND.get(command) : null);
    }

    /** PLOGI and LOGO begin and end sessions, so they are special in transparent mode too. */
    boolean concernsLogin() {
        return command == Els.PLOGI || command == Els.LOGO;
    }
}
