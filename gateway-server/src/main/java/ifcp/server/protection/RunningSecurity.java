package ifcp.server.protection;

import ifcp.core.Text;
import ifcp.core.io.Alarm;
import ifcp.core.io.ConnectionGate;
import ifcp.core.io.Loop;
import ifcp.core.io.NettyNetwork;
import ifcp.core.io.Network;
import ifcp.core.io.Protection;
import ifcp.core.io.Refusals;
import ifcp.security.Credentials;
import ifcp.security.Tls;
import ifcp.security.Tunnel;
import ifcp.server.config.SecuritySettings;
import ifcp.server.process.Resources;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The protection of one process: its certificate or tunnel, and the networks that use them. Any thread may use it. */
public final class RunningSecurity {
    private static final Logger LOG = LoggerFactory.getLogger(RunningSecurity.class);

    /** New settings and credentials that have been checked, and are not yet in use. */
    public static final class Change {
        private final SecuritySettings settings;
        private final Optional<CredentialStore.Loaded> loaded;

        private Change(SecuritySettings settings, Optional<CredentialStore.Loaded> loaded) {
            this.settings = settings;
            this.loaded = loaded;
        }
    }

    private final CredentialStore store;
    private final InstantSource clock;
    private final Refusals refusals = new Refusals();
    private final List<String> unprotected = new CopyOnWriteArrayList<>();
    private final Optional<Tls> tls;
    private final Optional<ExpiryWatch> expiry;
    private final Optional<Tunnel> tunnel;
    private volatile SecuritySettings settings;

    public RunningSecurity(
            SecuritySettings settings, Holder holder, Path dataDir, InstantSource clock, Resources resources)
            throws IOException {
        this.settings = settings;
        this.clock = clock;
        store = new CredentialStore(holder, dataDir, clock);
        if (settings.usesTls()) {
            CredentialStore.Loaded loaded = store.load(settings);
            tls = Optional.of(new Tls(loaded.credentials(), clock, refusals));
            store.settle(loaded);
        } else {
            tls = Optional.empty();
        }
        expiry = tls.map(opened -> new ExpiryWatch(opened::endings, clock));
        tls.ifPresent(opened -> resources.onClose(opened::close));
        tunnel = settings.ipsec().isPresent()
                ? Optional.of(new Tunnel(settings.ipsec().get().interfaceName()))
                : Optional.empty();
        tunnel.ifPresent(opened -> resources.onClose(opened::close));
    }

    public Network network(ConnectionGate.Limits limits) {
        Protection protection = switch (settings.mode()) {
            case NONE -> Protection.none();
            case TLS -> tls.orElseThrow();
            case IPSEC -> tunnel.orElseThrow();
        };
        return new NettyNetwork(protection, limits, refusals);
    }

    /** Present if the API speaks HTTPS. */
    public Optional<Tls> https() {
        return tls.filter(_ -> settings.adminTls());
    }

    /** Logs a warning if a socket for peers is open to anybody. */
    public void onListening(String what, InetSocketAddress address) {
        if (settings.mode() == SecuritySettings.Mode.NONE)
            warnIfExposed(what, address, "whoever reaches it can read, alter and forge what it carries");
    }

    public void onApiListening(InetSocketAddress address) {
        if (!settings.adminTls()) warnIfExposed("The API", address, "its tokens travel in clear");
    }

    private void warnIfExposed(String what, InetSocketAddress address, String consequence) {
        if (!SecuritySettings.isExposed(address)) return;
        unprotected.add(Text.of(address));
        LOG.warn("{} at {} is not protected: {}", what, Text.of(address), consequence);
    }

    /** From now on, warns of certificates that will soon expire, and ends the connections of those that have. */
    public void watchExpiry(Loop loop) {
        if (tls.isEmpty()) return;
        ExpiryWatch watch = expiry.orElseThrow();
        watch.warn();
        loop.execute(() -> {
            new Alarm(loop).repeat(Duration.ofSeconds(1), tls.get()::endExpired);
            new Alarm(loop).repeat(Duration.ofSeconds(10), watch::warn);
        });
    }

    /**
     * Reads the credentials again and checks them. Nothing changes until {@link #apply}.
     *
     * @param newAuthority whether the files may be those of another authority
     */
    public Change prepare(SecuritySettings wanted, boolean newAuthority) throws IOException {
        Optional<Credentials> running = credentials();
        return new Change(
                wanted,
                running.isEmpty() ? Optional.empty() : Optional.of(store.reload(wanted, running.get(), newAuthority)));
    }

    /** Returns whether the credentials have changed. */
    public boolean apply(Change change) throws IOException {
        Optional<Credentials> differing = change.loaded
                .map(CredentialStore.Loaded::credentials)
                .filter(fresh -> !fresh.isSameAs(credentials().orElseThrow()));
        if (differing.isPresent()) tls.orElseThrow().replace(differing.get());
        change.loaded.ifPresent(store::settle);
        expiry.ifPresent(ExpiryWatch::warn);
        settings = change.settings;
        return differing.isPresent();
    }

    /** What is amiss with the revocation lists, though every revocation holds. */
    public List<String> revocationWarnings() {
        return store.warnings();
    }

    /** What needs attention, and keeps no peer away yet. */
    public List<String> warnings() {
        return Stream.concat(revocationWarnings().stream(), expiry.stream().flatMap(ExpiryWatch::warnings))
                .toList();
    }

    /** The problems that keep every peer from connecting. */
    public List<String> problems() {
        return Stream.of(
                        tunnel.flatMap(Tunnel::problem),
                        credentials()
                                .filter(_ -> settings.mode() == SecuritySettings.Mode.TLS)
                                .flatMap(own -> own.problem(clock.instant())))
                .flatMap(Optional::stream)
                .toList();
    }

    public SecuritySettings settings() {
        return settings;
    }

    public Optional<Credentials> credentials() {
        return tls.map(Tls::credentials);
    }

    public List<String> unprotected() {
        return List.copyOf(unprotected);
    }

    public Refusals refusals() {
        return refusals;
    }
}
