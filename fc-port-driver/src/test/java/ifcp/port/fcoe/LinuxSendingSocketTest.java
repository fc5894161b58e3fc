package ifcp.port.fcoe;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.linux.Libc;
import java.io.IOException;
import java.util.BitSet;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** These options are the same for every kind of socket, so an unbound UDP socket serves, and needs no privilege. */
@EnabledOnOs(OS.LINUX)
class LinuxSendingSocketTest {
    private final Libc libc = new Libc();
    private final int fd = libc.socket(2, 2, 0);
    private LinuxSendingSocket socket;

    @BeforeEach
    void open() throws IOException {
        socket = new LinuxSendingSocket(libc, fd, new FcoeSettings("eth1", 923, 5, true));
    }

    @AfterEach
    void close() {
        socket.close();
    }

    @Test
    void theKernelKnowsThePortsPriority() {
        assertThat(libc.getOption(fd, 1, 12, 1)).containsExactly(5);
    }

    @Test
    void theBufferIsWhatTheKernelGrantedAndCanBeNarrowed() {
        assertThat(libc.getOption(fd, 1, 7, 1)).containsExactly(socket.largestBuffer());

        socket.limitBacklog(8704);
        assertThat(libc.getOption(fd, 1, 7, 1)).containsExactly(8704);
    }

    @Test
    void aThreadHasOneProcessorWhileHeldAndAllItsOwnAfterwards() {
        BitSet before = libc.processors();
        int processor = socket.holdProcessor();
        BitSet held = libc.processors();
        socket.releaseProcessor();

        assertThat(held.stream()).containsExactly(processor);
        assertThat(libc.processors()).isEqualTo(before);
    }
}
