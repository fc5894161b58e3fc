package ifcp.server;

import ifcp.core.io.Subnet;
import ifcp.security.IpsecPolicy;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** How a gateway or an iSNS server protects its connections. docs/security.md describes each setting. */
record SecuritySettings(Mode mode, Path credentials, boolean adminTls, List<Subnet> natSources, Optional<Ipsec> ipsec) {
    static final String CREDENTIALS_DIRECTORY = "pki";

    enum Mode {
        NONE,
        TLS,
        IPSEC
    }

    /** An iSNS server of its own has no policy: each gateway writes that server's end of their tunnel. */
    record Ipsec(String interfaceName, Path socket, Optional<IpsecPolicy> policy) {
        static final String DEFAULT_INTERFACE = "ipsec0";
        static final Path DEFAULT_SOCKET = Path.of("/run/charon.vici");
    }

    static SecuritySettings none(Path dataDir) {
        return new SecuritySettings(
                Mode.NONE, dataDir.resolve(CREDENTIALS_DIRECTORY), false, List.of(), Optional.empty());
    }

    boolean usesTls() {
        return mode == Mode.TLS || adminTls;
    }

    Optional<IpsecPolicy> policy() {
        return ipsec.flatMap(Ipsec::policy);
    }

    /** These settings with those of the others that can change in a running gateway. */
    SecuritySettings reloadedFrom(SecuritySettings wanted) {
        Optional<Ipsec> tunnel = ipsec.map(running -> wanted.ipsec()
                .filter(other -> other.interfaceName().equals(running.interfaceName()))
                .orElse(running));
        Path directory = wanted.usesTls() ? wanted.credentials() : credentials;
        return new SecuritySettings(mode, directory, adminTls, wanted.natSources(), tunnel);
    }
}
