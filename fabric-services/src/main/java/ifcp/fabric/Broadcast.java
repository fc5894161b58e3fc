package ifcp.fabric;

import ifcp.address.AddressMode;
import ifcp.core.DiscardReason;
import ifcp.core.Discards;
import ifcp.core.FcAddress;
import ifcp.core.FcFrame;
import ifcp.core.Wwn;
import java.util.Collection;
import java.util.Optional;
import java.util.stream.Stream;

/** The local broadcast server: gives a frame to each device that may see its sender. It runs on the control loop. */
final class Broadcast {
    private final boolean transparent;
    private final Discards discards;
    private final Collection<Login> logins;
    private final BroadcastServers servers;

    Broadcast(FabricSettings settings, Collection<Login> logins, Route.Factory remoteRoutes) {
        transparent = settings.mode() == AddressMode.TRANSPARENT;
        discards = settings.discards();
        this.logins = logins;
        servers = new BroadcastServers(settings, remoteRoutes, this::fromServer);
    }

    static boolean carries(FcFrame frame) {
        return !frame.isClass2()
                && (!frame.isLinkService() || Farp.requester(frame).isPresent());
    }

    BroadcastServers servers() {
        return servers;
    }

    void fromDevice(Login sender, FcFrame frame) {
        deliver(frame);
        if (!servers.isInUse()) return;
        if (transparent || namedSender(frame).equals(Optional.of(sender.port().portName()))) servers.send(frame);
        else discards.count(DiscardReason.UNTRACEABLE_BROADCAST);
    }

    /** Returns whether the frame may be passed on to other servers. */
    private boolean fromServer(FcFrame frame) {
        if (!carries(frame)) {
            discards.count(DiscardReason.BAD_BROADCAST);
            return false;
        }
        Optional<Wwn> sender = namedSender(frame);
        if (transparent) deliver(frame);
        else
            sender.ifPresentOrElse(
                    name -> deliverTranslated(frame, name), () -> discards.count(DiscardReason.UNTRACEABLE_BROADCAST));
        return transparent || sender.isPresent();
    }

    private void deliver(FcFrame frame) {
        recipients().filter(login -> login.view().hasPortAt(frame.source())).forEach(login -> login.send(frame));
    }

    /** A proxy's broadcast would reach devices of the other switch that are not exported. */
    private Stream<Login> recipients() {
        return logins.stream().filter(login -> !login.isExported());
    }

    private void deliverTranslated(FcFrame frame, Wwn sender) {
        for (Login login : recipients().toList()) {
            login.view().addressOf(sender).ifPresent(alias -> {
                FcFrame copy =
                        Farp.requester(frame).isPresent() ? Farp.forRecipient(frame, login::addressOf) : frame.copy();
                copy.readdress(FcAddress.BROADCAST, alias);
                login.send(copy);
            });
        }
    }

    /**
     * In translation mode the sender's S_ID is lost between sites, so the frame itself must contain the sender's WWPN.
     */
    private static Optional<Wwn> namedSender(FcFrame frame) {
        if (!frame.startsSequence() || !frame.endsSequence()) return Optional.empty();
        return Farp.requester(frame).or(frame::networkSource);
    }
}
