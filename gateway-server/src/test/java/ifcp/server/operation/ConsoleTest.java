package ifcp.server.operation;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.core.DiscardReason;
import ifcp.core.Text;
import ifcp.server.fixture.Browser;
import ifcp.server.fixture.LiveSites;
import ifcp.server.trial.DemoTraffic;
import ifcp.testing.Outside;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;

class ConsoleTest extends LiveSites {
    @BeforeAll
    static void isSlow() {
        Outside.requireThoroughRun();
    }

    @Test
    void itShowsTheFabricLiveAndKeepsMarkupAsText() throws Exception {
        DemoTraffic.start(host, hostLoop);
        String address = "http://" + Text.of(near.api().address()) + "/";
        try (Browser browser = new Browser(directory)) {
            browser.open(address + "#token=" + readonlyToken());

            browser.awaitText("#picture", "session 1: open");
            assertThat(browser.text("#picture"))
                    .contains("Port 2: host", HOST, "Gateway site-2", DISK, "Software disk " + MARKUP, "disabled");
            assertThat(browser.text("#health")).isEqualTo("healthy");
            browser.awaitText("#throughput-now", "Mbit/s");
            Outside.await(
                    "both plots have a line",
                    () -> browser.evaluate(
                                    "['throughput', 'delay'].every(id => document.querySelector(`#${id} polyline`)?.points.length > 2)")
                            .asBoolean());

            browser.type("#why-from", HOST);
            browser.type("#why-to", "2000000000000001\n");
            browser.awaitText("#remedy", "At its gateway, run");
            api.send("DELETE", "/api/v1/sessions/1", "");
            browser.awaitText("#sessions", "an operator ended it");
            LoggerFactory.getLogger("ifcp.test").error("A name is {}", MARKUP);
            browser.awaitText("#events", "A name is " + MARKUP);
            near.gateway().discards().count(DiscardReason.BAD_CRC, 3);
            browser.awaitText("#discards", "bad_crc 3");

            assertThat(browser.evaluate("document.querySelectorAll('main img').length")
                            .asInt())
                    .isZero();
            assertThat(browser.evaluate("location.href").asText()).isEqualTo(address);
            assertThat(browser.evaluate("performance.getEntriesByType('resource').map(entry => entry.name)"))
                    .isNotEmpty()
                    .allMatch(url -> url.asText().startsWith(address));
            assertThat(browser.complaints()).isEmpty();
            browser.screenshot(Outside.PROJECT.resolve("gateway-server/target/console.png"));

            near.api().stop();
            browser.awaitText("#health", "no answer");
        }
    }

    @Test
    void withoutATokenItAsksForOne() throws Exception {
        try (Browser browser = new Browser(directory)) {
            browser.open("http://" + Text.of(near.api().address()));
            browser.awaitText("#sign-in", "readonly.token");

            browser.type("#token", "wrong\n");
            browser.awaitText("#problems", "does not take this token");
            browser.awaitText("#sign-in", "readonly.token");
            assertThat(browser.text("main")).isEmpty();

            browser.type("#token", readonlyToken() + "\n");
            browser.awaitText("#sessions", DISK);
        }
    }
}
