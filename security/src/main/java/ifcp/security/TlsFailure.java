package ifcp.security;

import ifcp.core.Text;
import io.netty.handler.ssl.NotSslRecordException;
import io.netty.handler.ssl.SslClosedEngineException;
import io.netty.handler.ssl.SslHandshakeTimeoutException;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Why a TLS connection failed, and what mends it. BoringSSL and the JDK report alert codes and class names, each in
 * its own way, so none of their text is passed on.
 */
final class TlsFailure extends SSLException {
    private static final long serialVersionUID = 1;
    private static final Logger LOG = LoggerFactory.getLogger(TlsFailure.class);
    private static final String SAME_MODE = "Both ends need security.mode: tls. Compare them with: ifcp security";
    private static final String ALTERED =
            "the data was altered on its way. Look for a faulty link or a proxy with: ip -s link, and tracepath";

    /** It has no cause, since the network would describe that instead. */
    TlsFailure(String words) {
        super(words);
    }

    static TlsFailure ofHandshake(Throwable failure, Credentials own, Instant now) {
        return new TlsFailure(describe(causesOf(failure), own, now, "the peer does not speak it. " + SAME_MODE)
                .orElse("the peer hung up during the handshake. " + SAME_MODE));
    }

    /** A failure of TCP stays as it is. */
    static Throwable ofConnection(Throwable failure, Credentials own, Instant now) {
        if (failure instanceof TlsFailure) return failure;
        return describe(causesOf(failure), own, now, ALTERED)
                .<Throwable>map(TlsFailure::new)
                .orElse(failure);
    }

    private static List<Throwable> causesOf(Throwable failure) {
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .limit(8)
                .toList();
    }

    /** Empty if TLS itself has not failed. */
    private static Optional<String> describe(List<Throwable> causes, Credentials own, Instant now, String notTls) {
        for (Throwable cause : causes) {
            if (cause instanceof RefusedCertificate) return Optional.of(Text.cause(cause));
            if (cause instanceof NotSslRecordException) return Optional.of(notTls);
            if (cause instanceof SslHandshakeTimeoutException)
                return Optional.of("the peer did not finish the handshake in time. " + SAME_MODE);
            if (cause instanceof SslClosedEngineException)
                return Optional.of("the peer closed the connection. See why with ifcp events at the peer");
        }
        if (causes.stream().noneMatch(SSLException.class::isInstance)) return Optional.empty();
        String report = causes.stream().map(Text::cause).collect(Collectors.joining("; "));
        LOG.debug("The TLS library reports: {}", report);
        return Optional.of(translate(report.toLowerCase(Locale.ROOT), own, now, notTls));
    }

    private static String translate(String report, Credentials own, Instant now, String notTls) {
        if (report.matches(".*alert(_|: )(certificate_|bad_certificate|unsupported_certificate|unknown_ca).*"))
            return refusalOfOurs(report, own, now);
        if (report.matches(".*(did_not_return_a_certificate|certificate_required|empty .*certificate).*"))
            return "the peer showed no certificate. If it belongs to the fabric, give it one with: ifcp pki issue";
        if (report.matches(".*(wrong_version_number|http_request|unrecognized (ssl|record)).*")) return notTls;
        if (report.matches(".*(protocol_version|unsupported_protocol).*"))
            return "the peer does not speak TLS 1.3, so it is no gateway of this make. Check its address with: ifcp check --print";
        if (report.matches(".*(bad_record_mac|bad_decrypt|decryption_failed|tag mismatch|record_overflow).*"))
            return ALTERED;
        return "the peer sent what no gateway of this make sends. " + SAME_MODE;
    }

    /** The JDK's server gives one alert for every fault of a certificate, so the peer's reason may be unknown. */
    private static String refusalOfOurs(String report, Credentials own, Instant now) {
        String refusal = "the peer refuses this machine's certificate";
        Optional<String> known = own.problem(now);
        if (known.isPresent()) return refusal + ": " + known.get();
        String reissue = "issue another with: " + own.renewalCommand();
        if (report.contains("certificate_revoked"))
            return refusal + ", which is revoked. If this machine is to return, " + reissue;
        if (report.contains("certificate_expired"))
            return refusal + ", which is not valid by the peer's clock. Compare the clocks with: date -u";
        return refusal
                + ", which may be revoked, of another authority, or not valid by the peer's clock. The peer's log says which. Unless it is the clock, "
                + reissue;
    }
}
