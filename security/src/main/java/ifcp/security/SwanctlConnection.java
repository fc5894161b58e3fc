package ifcp.security;

import ifcp.core.Text;
import java.util.List;
import java.util.stream.Collectors;

/** The section of swanctl.conf for one peer. */
record SwanctlConnection(String name, IpsecPolicy policy, KeyExchange exchange, IpsecPolicy.Peer peer) {
    /** The last has the cipher that RFC 7146 requires. */
    private static final List<String> IKE_V2 = List.of("aes256gcm16-prfsha384-ecp384", "aes128-sha256-modp2048");

    /** The Diffie-Hellman group of an ESP proposal gives each rekeying forward secrecy. */
    private static final List<String> ESP_V2 =
            List.of("aes256gcm16-ecp384", "aes128gcm16-ecp384-modp2048", "aes128-sha256-modp2048");

    private static final List<String> IKE_AND_ESP_V1 = List.of("aes128-sha1-modp2048", "aes256-sha1-modp2048");

    /** The arguments name the files of this machine's certificate and of the authorities, unless the peer has a key. */
    String text(String certificate, String authorities) {
        boolean byKey = peer.keyFile().isPresent();
        long lifetime = exchange.reauthenticate().toSeconds();
        long grace = lifetime / 10;
        return """
                  %s {
                    %s
                    local_addrs = %s
                    remote_addrs = %s
                    proposals = %s
                    keyingtries = 0
                    unique = replace
                    dpd_delay = 10s
                    reauth_time = %ds
                    over_time = %ds
                    local {
                      id = %s
                      %s
                    }
                    remote {
                      id = %s
                      %s
                    }
                    children {
                %s    }
                  }
                """.formatted(
                name,
                isV1() ? "version = 1\n    aggressive = no" : "version = 2\n    mobike = no",
                Text.of(policy.local().via()),
                Text.of(peer.end().via()),
                String.join(", ", isV1() ? IKE_AND_ESP_V1 : IKE_V2),
                lifetime - grace,
                grace,
                Text.of(policy.local().address()),
                byKey ? "auth = psk" : "auth = pubkey\n      certs = " + certificate,
                Text.of(peer.end().address()),
                byKey ? "auth = psk" : "auth = pubkey\n      cacerts = " + authorities + "\n      revocation = strict",
                child());
    }

    private String child() {
        // To authenticate again, IKEv2 makes a new tunnel and closes the old one. Reopening every closed tunnel at once
        // would double their number each time, so that is left to the next packet. IKEv1 keeps its tunnel.
        String whenClosed = isV1() ? "start" : "trap";
        // kernel-libipsec would agree to extended sequence numbers although it lacks them, so they are not offered to
        // it.
        String sequence = policy.interfaceId().isPresent() ? "-esn-noesn" : "";
        String steering = policy.interfaceId().stream()
                .mapToObj(id -> "\n        if_id_in = %1$d\n        if_id_out = %1$d".formatted(id))
                .collect(Collectors.joining());
        return """
                      %1$s {
                        mode = tunnel
                        local_ts = %2$s
                        remote_ts = %3$s
                        esp_proposals = %4$s
                        rekey_time = %5$ds
                        life_time = %6$ds
                        rekey_packets = 2000000000
                        replay_window = 1024
                        start_action = start
                        close_action = %7$s
                        dpd_action = restart%8$s
                      }
                """.formatted(
                        name,
                        Text.of(policy.local().address()),
                        Text.of(peer.end().address()),
                        (isV1() ? IKE_AND_ESP_V1 : ESP_V2)
                                .stream().map(proposal -> proposal + sequence).collect(Collectors.joining(", ")),
                        policy.rekey().toSeconds(),
                        policy.rekey().toSeconds() * 5 / 4,
                        whenClosed,
                        steering);
    }

    private boolean isV1() {
        return exchange.versionBetween(policy.local(), peer.end()) == KeyExchange.Version.V1;
    }
}
