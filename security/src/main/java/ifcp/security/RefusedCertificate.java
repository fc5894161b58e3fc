package ifcp.security;

import java.security.cert.CertificateException;
import org.jspecify.annotations.Nullable;

/** A refusal whose message, unlike those of the libraries, can be shown to a user. */
final class RefusedCertificate extends CertificateException {
    private static final long serialVersionUID = 1;

    RefusedCertificate(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
