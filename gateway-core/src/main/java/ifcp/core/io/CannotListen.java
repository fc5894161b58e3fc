package ifcp.core.io;

import ifcp.core.Text;
import java.io.IOException;
import java.net.InetSocketAddress;

/** A listening socket could not be opened. The message has the address, the cause and a remedy. */
public final class CannotListen extends IOException {
    private static final long serialVersionUID = 1;

    private final InetSocketAddress address;

    public CannotListen(InetSocketAddress address, IOException failure) {
        super(
                "cannot listen on %s: %s. %s"
                        .formatted(Text.of(address), Text.cause(failure), remedy(address, Text.cause(failure))),
                failure);
        this.address = address;
    }

    public InetSocketAddress address() {
        return address;
    }

    private static String remedy(InetSocketAddress address, String cause) {
        if (cause.contains("in use"))
            return "Choose another port, or stop the program that has this one. `ss -ltnp sport = :%d` names it"
                    .formatted(address.getPort());
        if (cause.contains("Permission denied"))
            return "Choose a port from 1024 up, or give the service CAP_NET_BIND_SERVICE with `systemctl edit`";
        return "Name an address of this machine. `ip address` lists them";
    }
}
