package ifcp.server.wiring;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import ifcp.core.Text;
import ifcp.server.api.ApiPaths;
import ifcp.server.config.ConfigReader;
import ifcp.server.config.Reload;
import ifcp.server.http.ApiError;
import ifcp.server.http.ApiRoute;
import ifcp.server.http.AuditLog;
import ifcp.server.http.Reply;
import ifcp.server.text.ConfigException;
import ifcp.server.text.Json;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads a running gateway's file, tokens and certificates again, on SIGHUP or through the API. */
public final class Reloader {

    private static final Logger LOG = LoggerFactory.getLogger(Reloader.class);

    private final Path file;
    private final RunningGateway running;

    public Reloader(Path file, RunningGateway running) {
        this.file = file;
        this.running = running;
        running.api().router().add(List.of(new ApiRoute("POST", ApiPaths.RELOAD, _ -> Reply.ok(reload()))));
    }

    public void onSignal() {
        AuditLog audit = running.api().audit();
        try {
            audit.record("SIGHUP", "signal", "reload", reload().toString(), 200);
        } catch (ApiError refused) {
            audit.record("SIGHUP", "signal", "reload", Text.cause(refused), refused.status());
        }
    }

    private synchronized JsonNode reload() throws ApiError {
        try {
            Reload reload = Reload.of(running.gateway().config(), ConfigReader.read(file));

            List<String> applied = new ArrayList<>(reload.applied());
            if (running.api().tokens().reload()) applied.add("tokens");
            if (running.security().reload(reload.effective().security())) applied.add("certificates");
            running.reconfigure(reload.effective());
            LOG.info(
                    "The configuration was read again. Changed: {}",
                    applied.isEmpty() ? "nothing" : String.join(", ", applied));
            if (!reload.needRestart().isEmpty())
                LOG.warn("These changes wait for a restart: {}", String.join(", ", reload.needRestart()));
            ObjectNode out = Json.object();
            out.set("applied", Json.texts(applied));
            return out.set("needRestart", Json.texts(reload.needRestart()));
        } catch (ConfigException | IOException refused) {
            String problems = Objects.requireNonNullElse(refused.getMessage(), Text.cause(refused));
            problems.lines().forEach(problem -> LOG.error("Not reloaded: {}", problem));
            throw new ApiError(refused instanceof ConfigException ? 400 : 409, problems);
        }
    }
}
