package ifcp.core.linux;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.Stream;

/** The system calls that our sockets need, on 64-bit Linux. One thread at a time uses an instance. */
@SuppressWarnings("restricted")
public final class Libc {
    public static final int EPERM = 1;
    public static final int EINTR = 4;
    public static final int EAGAIN = 11;

    public static final int EAFNOSUPPORT = 97;
    public static final int ENOBUFS = 105;

    private static final int PROCESSOR_WORDS = 16;
    private static final int READ_WRITE = 3;
    private static final int MAP_SHARED = 1;
    private static final int MSG_DONTWAIT = 0x40;
    private static final long SIOCOUTQ = 0x5411;

    private static final Linker.Option KEEP_ERRNO = Linker.Option.captureCallState("errno");
    private static final long ERRNO =
            Linker.Option.captureStateLayout().byteOffset(MemoryLayout.PathElement.groupElement("errno"));
    private static final MethodHandle SOCKET = call("socket", JAVA_INT, JAVA_INT, JAVA_INT, JAVA_INT);
    private static final MethodHandle BIND = call("bind", JAVA_INT, JAVA_INT, ADDRESS, JAVA_INT);
    private static final MethodHandle SETSOCKOPT =
            call("setsockopt", JAVA_INT, JAVA_INT, JAVA_INT, JAVA_INT, ADDRESS, JAVA_INT);
    private static final MethodHandle GETSOCKOPT =
            call("getsockopt", JAVA_INT, JAVA_INT, JAVA_INT, JAVA_INT, ADDRESS, ADDRESS);
    private static final MethodHandle SENDMMSG = call("sendmmsg", JAVA_INT, JAVA_INT, JAVA_LONG, JAVA_INT, JAVA_INT);
    private static final MethodHandle SENDTO =
            call("sendto", JAVA_LONG, JAVA_INT, ADDRESS, JAVA_LONG, JAVA_INT, ADDRESS, JAVA_INT);
    private static final MethodHandle RECV = call("recv", JAVA_LONG, JAVA_INT, ADDRESS, JAVA_LONG, JAVA_INT);
    private static final MethodHandle MMAP =
            call("mmap", JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_INT, JAVA_INT, JAVA_INT, JAVA_LONG);
    private static final MethodHandle MUNMAP = call("munmap", JAVA_INT, JAVA_LONG, JAVA_LONG);
    private static final MethodHandle DUP3 = call("dup3", JAVA_INT, JAVA_INT, JAVA_INT, JAVA_INT);
    private static final MethodHandle CLOSE = call("close", JAVA_INT, JAVA_INT);
    private static final MethodHandle GET_POLICY = call("sched_getscheduler", JAVA_INT, JAVA_INT);
    private static final MethodHandle SET_POLICY = call("sched_setscheduler", JAVA_INT, JAVA_INT, JAVA_INT, ADDRESS);
    private static final MethodHandle GET_AFFINITY = call("sched_getaffinity", JAVA_INT, JAVA_INT, JAVA_LONG, ADDRESS);
    private static final MethodHandle SET_AFFINITY = call("sched_setaffinity", JAVA_INT, JAVA_INT, JAVA_LONG, ADDRESS);
    private static final MethodHandle GET_PROCESSOR = call("sched_getcpu", JAVA_INT);
    private static final MethodHandle STRERROR = call("strerror", JAVA_LONG, JAVA_INT);
    private static final MethodHandle IOCTL = link(
            "ioctl",
            FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_LONG, ADDRESS),
            KEEP_ERRNO,
            Linker.Option.firstVariadicArg(2));

    private final MemorySegment state = Arena.ofAuto().allocate(Linker.Option.captureStateLayout());
    private final MemorySegment answer = Arena.ofAuto().allocate(JAVA_INT);

    private static MethodHandle call(String name, MemoryLayout result, MemoryLayout... arguments) {
        return link(name, FunctionDescriptor.of(result, arguments), KEEP_ERRNO);
    }

    private static MethodHandle link(String name, FunctionDescriptor signature, Linker.Option... options) {
        Linker linker = Linker.nativeLinker();
        return linker.downcallHandle(linker.defaultLookup().findOrThrow(name), signature, options);
    }

    public int socket(int domain, int type, int protocol) {
        return (int) invoke(SOCKET, domain, type, protocol);
    }

    public int bind(int fd, MemorySegment address) {
        return (int) invoke(BIND, fd, address, (int) address.byteSize());
    }

    /** Sends one datagram without waiting. */
    public int sendTo(int fd, MemorySegment message, MemorySegment address) {
        return (int)
                (long) invoke(SENDTO, fd, message, message.byteSize(), MSG_DONTWAIT, address, (int) address.byteSize());
    }

    /** Receives one datagram without waiting, and returns its length. */
    public int receive(int fd, MemorySegment space) {
        return (int) (long) invoke(RECV, fd, space, space.byteSize(), MSG_DONTWAIT);
    }

    public int ioctl(int fd, long request, MemorySegment argument) {
        return (int) invoke(IOCTL, fd, request, argument);
    }

    public int setOption(int fd, int level, int option, MemorySegment value) {
        return (int) invoke(SETSOCKOPT, fd, level, option, value, (int) value.byteSize());
    }

    /** The option's value as integers; zeros if it cannot be read. */
    public int[] getOption(int fd, int level, int option, int integers) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment value = arena.allocate(JAVA_INT, integers);
            invoke(GETSOCKOPT, fd, level, option, value, arena.allocateFrom(JAVA_INT, 4 * integers));
            return value.toArray(JAVA_INT);
        }
    }

    public MemorySegment map(int fd, long length) throws IOException {
        long address = (long) invoke(MMAP, 0L, length, READ_WRITE, MAP_SHARED, fd, 0L);
        if (address == -1) throw failure("mmap");
        return MemorySegment.ofAddress(address).reinterpret(length);
    }

    public void unmap(MemorySegment mapping) {
        invoke(MUNMAP, mapping.address(), mapping.byteSize());
    }

    public int duplicate(int fd, int as, int flags) {
        return (int) invoke(DUP3, fd, as, flags);
    }

    public void close(int fd) {
        invoke(CLOSE, fd);
    }

    /** The scheduling policy of the calling thread. The next three methods also apply to that thread. */
    public int schedulingPolicy() {
        return (int) invoke(GET_POLICY, 0);
    }

    public void setSchedulingPolicy(int policy) {
        try (Arena arena = Arena.ofConfined()) {
            invoke(SET_POLICY, 0, policy, arena.allocateFrom(JAVA_INT, 0));
        }
    }

    /** The processors that the thread may run on; empty if they cannot be read. */
    public BitSet processors() {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment mask = arena.allocate(JAVA_LONG, PROCESSOR_WORDS);
            readProcessors(mask);
            return BitSet.valueOf(mask.toArray(JAVA_LONG));
        }
    }

    public void setProcessors(BitSet processors) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment mask =
                    arena.allocateFrom(JAVA_LONG, Arrays.copyOf(processors.toLongArray(), PROCESSOR_WORDS));
            writeProcessors(mask);
        }
    }

    /** This call and the next four are on the data path, and so box nothing. */
    public int sendMessages(int fd, long headers, int count) {
        try {
            return (int) SENDMMSG.invokeExact(state, fd, headers, count, MSG_DONTWAIT);
        } catch (Throwable impossible) {
            throw new LinkageError("sendmmsg", impossible);
        }
    }

    /** The memory, in bytes, of the data that the kernel took from a socket and still holds; 0 if it cannot be read. */
    public int unsentBytes(int fd) {
        try {
            return (int) IOCTL.invokeExact(state, fd, SIOCOUTQ, answer) < 0 ? 0 : answer.get(JAVA_INT, 0);
        } catch (Throwable impossible) {
            throw new LinkageError("ioctl", impossible);
        }
    }

    /** The processor that the calling thread runs on. */
    public int processor() {
        try {
            return (int) GET_PROCESSOR.invokeExact(state);
        } catch (Throwable impossible) {
            throw new LinkageError("sched_getcpu", impossible);
        }
    }

    /** Like {@link #processors}, but fills a bit mask. */
    public int readProcessors(MemorySegment mask) {
        try {
            return (int) GET_AFFINITY.invokeExact(state, 0, mask.byteSize(), mask);
        } catch (Throwable impossible) {
            throw new LinkageError("sched_getaffinity", impossible);
        }
    }

    public int writeProcessors(MemorySegment mask) {
        try {
            return (int) SET_AFFINITY.invokeExact(state, 0, mask.byteSize(), mask);
        } catch (Throwable impossible) {
            throw new LinkageError("sched_setaffinity", impossible);
        }
    }

    public int errno() {
        return state.get(JAVA_INT, ERRNO);
    }

    public void check(String call, int result) throws IOException {
        if (result < 0) throw failure(call);
    }

    private IOException failure(String call) {
        long text = (long) invoke(STRERROR, errno());
        return new IOException(
                call + ": " + MemorySegment.ofAddress(text).reinterpret(256).getString(0));
    }

    private Object invoke(MethodHandle function, Object... arguments) {
        try {
            return function.invokeWithArguments(
                    Stream.concat(Stream.of(state), Stream.of(arguments)).toArray());
        } catch (Throwable impossible) {
            throw new LinkageError(function.toString(), impossible);
        }
    }
}
