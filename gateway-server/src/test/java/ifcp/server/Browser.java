package ifcp.server;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import ifcp.testing.Outside;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** Headless Chromium, driven through chromedriver's WebDriver protocol. */
final class Browser implements AutoCloseable {
    private static final ObjectMapper JSON = new ObjectMapper();

    private final Programs programs;
    private final Http driver;
    private String session = "/session";

    Browser(Path directory) throws Exception {
        String chromium = Outside.program("chromium");
        String chromedriver = Outside.program("chromedriver");
        programs = new Programs(directory);
        driver = new Http(Outside.freePort(), "");
        programs.start("chromedriver", List.of(chromedriver, "--port=" + driver.port()));
        List<String> options = new ArrayList<>(List.of(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--disable-dev-shm-usage",
                "--no-proxy-server",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                "--window-size=1320,1150",
                "--user-data-dir=" + directory.resolve("chromium")));
        if (System.getProperty("user.name").equals("root")) options.add("--no-sandbox");
        try {
            programs.awaitLog("chromedriver", "started successfully");
            Map<String, Object> wanted = Map.of(
                    "goog:chromeOptions",
                    Map.of("binary", chromium, "args", options),
                    "goog:loggingPrefs",
                    Map.of("browser", "WARNING"));
            session += "/"
                    + post("", Map.of("capabilities", Map.of("alwaysMatch", wanted)))
                            .get("sessionId")
                            .asText();
        } catch (Exception | AssertionError failure) {
            programs.close();
            throw failure;
        }
    }

    void open(String url) throws Exception {
        post("/url", Map.of("url", url));
    }

    JsonNode evaluate(String expression) throws Exception {
        return post("/execute/sync", Map.of("script", "return " + expression, "args", List.of()));
    }

    /** As far as it is shown. */
    String text(String selector) throws Exception {
        return driver.json(session + element(selector) + "/text").get("value").asText();
    }

    void awaitText(String selector, String text) throws Exception {
        Outside.await(selector + " shows " + text, () -> text(selector).contains(text));
    }

    void type(String selector, String text) throws Exception {
        post(element(selector) + "/value", Map.of("text", text));
    }

    /** Failed requests, script errors and breaches of the content policy, since the last call. */
    JsonNode complaints() throws Exception {
        return post("/se/log", Map.of("type", "browser"));
    }

    void screenshot(Path file) throws Exception {
        Files.write(
                file,
                java.util.Base64.getDecoder()
                        .decode(driver.json(session + "/screenshot")
                                .get("value")
                                .asText()));
    }

    private String element(String selector) throws Exception {
        return "/element/"
                + post("/element", Map.of("using", "css selector", "value", selector))
                        .iterator()
                        .next()
                        .asText();
    }

    private JsonNode post(String command, Map<String, Object> parameters) throws Exception {
        JsonNode value = JSON.readTree(driver.call("POST", session + command, JSON.writeValueAsString(parameters))
                        .body())
                .get("value");
        assertThat(value.has("error")).as(value.toString()).isFalse();
        return value;
    }

    @Override
    public void close() throws IOException, InterruptedException {
        try (programs) {
            driver.call("DELETE", session, "");
        }
    }
}
