package ifcp.server;

import ifcp.core.Text;
import ifcp.testing.Outside;
import java.io.IOException;
import org.junit.jupiter.api.BeforeEach;

/** The two live sites in transparent mode, and a third with a disk that the near one reaches over an FCIP link. */
abstract class LinkedSites extends LiveSites {
    static final String THIRD = "10:00:52:54:00:fe:00:03";
    static final String LINKED_DISK = "20:00:00:00:00:00:00:0a";

    private int linkPort;

    @Override
    String moreSettings(int site) throws IOException {
        if (site == 1) linkPort = Outside.freePort();
        return switch (site) {
            case 1 ->
                "addressMode: transparent, fcip: {listen: '127.0.0.1:%d', links: {peer: '%s'}},"
                        .formatted(linkPort, THIRD);
            case 2 -> "addressMode: transparent,";
            default ->
                "addressMode: transparent, fcip: {links: {peer: 1000525400fe0001, connect: '127.0.0.1:%d', connections: [{classes: F}, {dscp: 10}]}},"
                        .formatted(linkPort);
        };
    }

    @BeforeEach
    void link() throws Exception {
        site(
                3,
                "isns: {servers: '%s'}, ports: [{disk: linked.img, size: 1MiB, wwpn: '%s'}]"
                        .formatted(Text.of(near.gateway().isnsServer()), LINKED_DISK));
        Outside.await(
                "the link is up",
                () -> api.json("/api/v1/links").at("/0/connections").size() == 2);
        Outside.await("its disk is known", () -> api.get("/api/v1/descriptors").contains(LINKED_DISK));
    }
}
