package ifcp.server.process;

import ifcp.core.Text;
import java.lang.invoke.MethodHandle;
import org.slf4j.LoggerFactory;

/** Closes a command's resources when the program ends, by a signal or otherwise. */
public final class Lifetime {
    private final Resources resources = new Resources();
    private volatile boolean serving;

    public Lifetime() {
        Runtime.getRuntime().addShutdownHook(new Thread(this::end, "shutdown"));
    }

    public Resources resources() {
        return resources;
    }

    /**
     * Reports the service ready, and waits for SIGTERM or SIGINT, which from now on are the normal way to end, with status
     * 0. Ready does not mean healthy: a machine must finish booting while its iSNS or time server is away.
     */
    public int serveUntilSignal() throws InterruptedException {
        serving = true;
        ServiceManager.tell("READY=1");
        Thread.currentThread().join();
        throw new IllegalStateException("a thread cannot see itself end");
    }

    /**
     * The JDK has no public API for signals. Naming {@code sun.misc.Signal} directly causes a compiler warning, so this
     * uses reflection.
     */
    public static void onHangUp(Runnable task) {
        try {
            Class<?> signal = Class.forName("sun.misc.Signal");
            Class<?> handler = Class.forName("sun.misc.SignalHandler");
            MethodHandle run = java.lang.invoke.MethodHandles.publicLookup()
                    .findVirtual(Runnable.class, "run", java.lang.invoke.MethodType.methodType(void.class))
                    .bindTo(task);
            Object proxy = java.lang.invoke.MethodHandleProxies.asInterfaceInstance(
                    handler, java.lang.invoke.MethodHandles.dropArguments(run, 0, signal));
            Object before = signal.getMethod("handle", signal, handler)
                    .invoke(null, signal.getConstructor(String.class).newInstance("HUP"), proxy);
            if (handler.getField("SIG_IGN").get(null).equals(before))
                LoggerFactory.getLogger(Lifetime.class)
                        .warn("SIGHUP is ignored, as under nohup, and so will not reload anything");
        } catch (ReflectiveOperationException failure) {
            LoggerFactory.getLogger(Lifetime.class).warn("SIGHUP cannot be caught here: {}", Text.cause(failure));
        }
    }

    private void end() {
        if (serving) ServiceManager.tell("STOPPING=1");
        resources.close();
        Logging.context().stop();
        if (serving) Runtime.getRuntime().halt(0);
    }
}
