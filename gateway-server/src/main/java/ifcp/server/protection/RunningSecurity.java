package ifcp.server.protection;

import ifcp.core.Text;
import ifcp.core.Wwn;
import ifcp.core.io.Alarm;
import ifcp.core.io.ConnectionGate;
import ifcp.core.io.Loop;
import ifcp.core.io.NettyNetwork;
import ifcp.core.io.Network;
import ifcp.core.io.PeerIdentity;
import ifcp.core.io.Protection;
import ifcp.core.io.Refusals;
import ifcp.security.Credentials;
import ifcp.security.Tls;
import ifcp.security.Tunnel;
import ifcp.server.config.SecuritySettings;
import ifcp.server.process.Resources;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The protection of one process: its certificate or tunnel, and the networks that use them. Any thread may use it. */
public final class RunningSecurity {
    static final Duration EXPIRY_NOTICE = Duration.ofDays(30);

    private static final Logger LOG = LoggerFactory.getLogger(RunningSecurity.class);

    /** Whom the certificate must be for. */
    public record Holder(Optional<Wwn> gateway, boolean isnsServer) {
        String issueCommand() {
            return "ifcp pki issue" + gateway.map(name -> " --wwn " + name).orElse("") + (isnsServer ? " --isns" : "");
        }
    }

    private final Holder holder;
    private final InstantSource clock;
    private final Refusals refusals = new Refusals();
    private final List<String> unprotected = new CopyOnWriteArrayList<>();
    private final Optional<Tls> tls;
    private final Optional<Tunnel> tunnel;
    private volatile SecuritySettings settings;

    public RunningSecurity(SecuritySettings settings, Holder holder, InstantSource clock, Resources resources)
            throws IOException {
        this.settings = settings;
        this.holder = holder;
        this.clock = clock;
        tls = settings.usesTls() ? Optional.of(new Tls(load(settings), clock, refusals)) : Optional.empty();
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

    /** Says so if a socket for peers is open to anybody. */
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

    /** Warns of the certificate's coming end now, and then daily. */
    public void watchExpiry(Loop loop) {
        if (tls.isEmpty()) return;
        warnOfExpiry();
        loop.execute(() -> new Alarm(loop).repeat(Duration.ofDays(1), this::warnOfExpiry));
    }

    private void warnOfExpiry() {
        Instant expiry = credentials().orElseThrow().expiry();
        if (clock.instant().plus(EXPIRY_NOTICE).isAfter(expiry))
            LOG.warn(
                    "The certificate ends at {}, after which no peer connects. Renew it with: {}",
                    expiry,
                    holder.issueCommand());
    }

    /** Reads the credentials again, and says whether they have changed. If it throws, nothing has. */
    public boolean reload(SecuritySettings changed) throws IOException {
        Credentials fresh = tls.isEmpty() ? null : load(changed);
        boolean differs = fresh != null && !fresh.isSameAs(credentials().orElseThrow());
        if (fresh != null && differs) {
            tls.orElseThrow().replace(fresh);
            warnOfExpiry();
        }
        settings = changed;
        return differs;
    }

    private Credentials load(SecuritySettings from) throws IOException {
        Credentials credentials = Credentials.load(from.credentials());
        PeerIdentity.Certified identity = credentials.identity();
        boolean needsIsnsRole = holder.isnsServer() && from.mode() == SecuritySettings.Mode.TLS;
        if ((holder.gateway().isPresent() && !holder.gateway().equals(identity.gateway()))
                || (needsIsnsRole && !identity.isnsServer())) {
            throw new IOException("the certificate in %s is that of %s%s. This machine needs one from: %s"
                    .formatted(
                            from.credentials(),
                            identity,
                            identity.isnsServer() ? "" : " alone",
                            holder.issueCommand()));
        }
        return credentials;
    }

    /** What keeps every peer away. */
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
