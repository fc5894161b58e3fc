package ifcp.server.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.isns.codec.IsnsException;
import ifcp.server.fixture.JoinedSites;
import ifcp.testing.fabric.Frames;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RejectedLoginTest extends JoinedSites {
    /** Linux rejects each PLOGI as "in progress" once its own has failed four times, until it gets a LOGO. */
    @ParameterizedTest
    @CsvSource({
        "SESSION, 0e00, true",
        "SESSION, 0500, true",
        "SESSION, 0900, false",
        "LINK, 0e00, true",
        "LINK, 0500, true",
        "LINK, 0900, false"
    })
    void portsArePromptedAgainOnlyIfTheirLoginWasRejectedForNow(Way way, String reason, boolean prompted)
            throws IsnsException {
        join(way);
        fabric.network.cutAll();
        time.advanceSeconds(30);
        host.take();
        disk.take();

        disk.send(Frames.request(back, disk.id, 8, Frames.login("03", "09")));
        time.advanceMillis(100);
        host.send(Frames.reply(there, host.id, 8, Frames.rejection(reason)));
        time.advanceMillis(100);
        host.send(Frames.request(there, host.id, 9, Frames.login("03", "05")));
        time.advanceMillis(100);
        disk.send(Frames.reply(back, disk.id, 9, Frames.rejection(reason)));
        time.advanceSeconds(30);

        assertThat(logouts(host)).isEqualTo(prompted ? 1 : 0);
        assertThat(logouts(disk)).isEqualTo(prompted ? 1 : 0);
    }
}
