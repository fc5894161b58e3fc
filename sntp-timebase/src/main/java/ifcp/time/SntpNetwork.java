package ifcp.time;

import ifcp.core.io.Loop;
import ifcp.core.io.NettyNetwork;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** Carries the requests to time servers. Every answer comes on the caller's loop. */
@FunctionalInterface
interface SntpNetwork {
    void ask(InetSocketAddress address, Consumer<SntpAnswer> answered);

    /** Gives every address of a host name. */
    default void lookUp(InetSocketAddress name, Consumer<List<InetSocketAddress>> found, Consumer<String> failed) {
        failed.accept("this network has no host names");
    }

    /** The machine's own network. */
    record OfMachine(Loop loop, Optional<Anycast> anycast) implements SntpNetwork {
        @Override
        public void ask(InetSocketAddress address, Consumer<SntpAnswer> answered) {
            Thread.startVirtualThread(() -> {
                SntpAnswer answer =
                        Anycast.isGroup(address) ? askGroup(address) : SntpQuery.ask(address, loop::nanoTime);
                loop.execute(() -> answered.accept(answer));
            });
        }

        private SntpAnswer askGroup(InetSocketAddress group) {
            return anycast.map(settings -> AnycastQuery.ask(group, settings, loop::nanoTime))
                    .orElse(new SntpAnswer.Failure(
                            "it is a multicast group. To use it, set time.anycast.from and restart the gateway"));
        }

        @Override
        public void lookUp(InetSocketAddress name, Consumer<List<InetSocketAddress>> found, Consumer<String> failed) {
            new NettyNetwork().lookUp(loop, name, found, failed);
        }
    }
}
