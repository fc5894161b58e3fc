package ifcp.server.linux;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.server.fixture.Lab;
import ifcp.server.fixture.Programs;
import ifcp.testing.Outside;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A gateway with CAP_NET_RAW alone, on a veth that has what a card has: a queue discipline and two transmit queues. */
class NetworkCardIT {
    /** Sends 300 solicitations with the given tag, and prints how many full-sized advertisements come back. */
    private static final String SOLICIT = """
            import socket, sys
            s = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)
            s.setsockopt(socket.SOL_SOCKET, 33, 16 << 20)
            s.bind(("load2", 3))
            s.settimeout(3)
            for _ in range(300):
                s.send(bytes.fromhex("011018010002 020000000001" + sys.argv[1] + "8914 1000 0001 0001 0006 8000"
                                     "0202 020000000001 04030000 1000000000000001 0601086e"))
            answers = 0
            try:
                while answers < 300:
                    answers += len(s.recv(4000)) > 2000
            except socket.timeout:
                pass
            print(answers)
            """;

    private Lab lab;

    @BeforeEach
    void cable(@TempDir Path directory) throws Exception {
        Stream.of("tc", "setpriv").forEach(Outside::program);
        lab = new Lab(directory);
        lab.startServices();
        for (int i = 1; i <= 2; i++) {
            lab.ip("link add fc%1$d mtu 2500 numtxqueues 2 numrxqueues 2 type veth peer name load%1$d mtu 2500"
                    .formatted(i));
            lab.ip("link set fc" + i + " addrgenmode none");
            lab.ip("link set fc" + i + " up");
            lab.ip("link set load" + i + " up");
        }
    }

    @AfterEach
    void stop() throws InterruptedException {
        if (lab != null) lab.close();
    }

    private Process startGateway(String ports) throws Exception {
        Process gateway = lab.start(
                "gw1",
                Outside.program("setpriv"),
                "--bounding-set=-all,+net_raw",
                Programs.IFCP,
                "run",
                lab.config(1, Lab.OWN_SERVICES + "ports: " + ports).toString());
        lab.programs.awaitLog("gw1", "Registered with");
        return gateway;
    }

    private void tc(String arguments) throws Exception {
        lab.succeed((Outside.program("tc") + " qdisc replace dev fc2 " + arguments).split(" ", -1));
    }

    private int failedTransmissions() throws Exception {
        Matcher count = Pattern.compile("transmit_failed (\\d+)")
                .matcher(lab.run(
                                Programs.IFCP,
                                "status",
                                "--admin",
                                "127.0.0.1:8421",
                                "--data",
                                lab.directory.toString())
                        .output());
        return count.find() ? Integer.parseInt(count.group(1)) : 0;
    }

    @ParameterizedTest
    @CsvSource({"{fcoe: fc2}, '', 0", "'{fcoe: fc2, vlan: 923}', 8100639b, 1"})
    void aQueueDisciplineLosesNothingOrIsCountedAndOnlyAVlanMakesTheCardPromiscuous(
            String port, String tag, int promiscuity) throws Exception {
        String python = Outside.program("python3");
        startGateway("[" + port + "]");
        assertThat(lab.succeed(Outside.program("ip"), "-d", "link", "show", "fc2"))
                .contains("promiscuity " + promiscuity);

        tc("root handle 1: tbf rate 10mbit burst 5000 limit 20000000");
        tc("parent 1:1 pfifo_head_drop limit 50");
        assertThat(lab.succeed(python, "-c", SOLICIT, tag)).isEqualTo("300\n");

        tc("parent 1:1 pfifo_head_drop limit 1");
        int lost =
                300 - Integer.parseInt(lab.succeed(python, "-c", SOLICIT, tag).strip());
        assertThat(lost).isPositive();
        // The periodic advertisement may be among the dropped frames.
        assertThat(failedTransmissions()).isBetween(lost, lost + 1);
    }

    @Test
    void framesKeepTheirOrderWhenTheLoopChangesProcessor() throws Exception {
        String taskset = Outside.program("taskset");
        String load = lab.directory.resolve("fcoe-load").toString();
        Assumptions.assumeTrue(
                Outside.run(taskset, "1", taskset, "2", "true").status() == 0, "needs processors 0 and 1");
        assertThat(Outside.run(Outside.program("cc"), "-O2", "-o", load, "lab/fcoe-load.c"))
                .isEqualTo(new Outside.Run(0, ""));
        String queues = "/sys/class/net/fc2/queues/";
        lab.succeed(
                "unshare",
                "--mount",
                "sh",
                "-ec",
                "mount -t sysfs sysfs /sys; echo 1 >%1$stx-0/xps_cpus; echo 2 >%1$stx-1/xps_cpus".formatted(queues));
        tc("root handle 1: mq");
        tc("parent 1:1 tbf rate 20mbit burst 5000 limit 20000000");
        tc("parent 1:2 tbf rate 20mbit burst 5000 limit 20000000");
        Process gateway = startGateway("[{fcoe: fc1}, {fcoe: fc2}]");

        Process frames = lab.start("load", load, "fcoe", "load1", "load2", "3", "500", "1", "1", "7");
        lab.programs.awaitLog("load", "open");
        for (int move = 0; move < 6; move++) {
            // Frozen, since a move that is forced on a thread in the middle of a system call cannot be made safe.
            lab.programs.signal("gw1", "STOP");
            try {
                Outside.run(taskset, "-a", "-p", Integer.toString(1 + move % 2), Long.toString(gateway.pid()));
            } finally {
                lab.programs.signal("gw1", "CONT");
            }
            Outside.run("sleep", "0.2");
        }

        assertThat(frames.waitFor()).as(lab.programs.allLogs()).isZero();
    }
}
