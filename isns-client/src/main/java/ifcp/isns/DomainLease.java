package ifcp.isns;

import ifcp.core.FcAddress;
import ifcp.isns.codec.Attribute;
import ifcp.isns.codec.Status;
import ifcp.isns.codec.Tag;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The domain ID of a gateway in transparent mode (RFC 4172 section 4.5.1). In translation mode it does nothing. */
final class DomainLease {
    private static final Logger LOG = LoggerFactory.getLogger(DomainLease.class);

    private final boolean needed;
    private final GatewayRequests requests;
    private final ServerLink link;

    private int domain;
    private boolean hadEarlier;
    private boolean everAssigned;
    private boolean held;

    DomainLease(GatewayIdentity gateway, GatewayRequests requests, ServerLink link) {
        this.requests = requests;
        this.link = link;
        needed = gateway.fabricId().isPresent();
        // Derive the first choice from the gateway's name, so that gateways seldom ask for the same ID.
        domain = 1 + (int) Long.remainderUnsigned(gateway.wwn().bits(), FcAddress.LAST_DOMAIN);
    }

    void prefer(int earlier) {
        domain = earlier;
        hadEarlier = true;
    }

    /** Uses the ID of an earlier run until iSNS confirms it or gives another. */
    void useEarlier(FabricListener listener) {
        if (!needed || !hadEarlier || everAssigned) return;
        LOG.info("The domain ID is {}, as in the last run, until iSNS says otherwise", domain);
        everAssigned = true;
        listener.onDomain(domain);
    }

    /**
     * Call it when the server has lost the gateway. Asking again while the server still has it would get a second ID.
     */
    void markLost() {
        held = false;
    }

    /** Runs the task once the gateway has a domain ID. If the server grants none, the connection is given up. */
    void secure(FabricListener listener, Runnable then) {
        if (!needed || held) {
            then.run();
            return;
        }
        link.request(
                requests.requestDomain(domain),
                response -> Attribute.find(response.attributes(), Tag.ASSIGNED_DOMAIN)
                        .filter(_ -> response.isSuccess())
                        .map(Attribute::number)
                        .filter(assigned -> assigned >= 1 && assigned <= FcAddress.LAST_DOMAIN)
                        .ifPresentOrElse(
                                assigned -> {
                                    take(assigned, listener);
                                    then.run();
                                },
                                () -> link.abort("it gives no domain ID: " + Status.describe(response.status()))));
    }

    void release() {
        if (held) link.request(requests.releaseDomain(domain), _ -> {});
        held = false;
    }

    private void take(int assigned, FabricListener listener) {
        held = true;
        if (everAssigned && assigned == domain) return;
        if (everAssigned) LOG.warn("Domain ID {} went to another gateway. Every device must log in again", domain);
        LOG.info("The domain ID is {}", assigned);
        everAssigned = true;
        domain = assigned;
        listener.onDomain(assigned);
    }
}
