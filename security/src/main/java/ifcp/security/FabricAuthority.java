package ifcp.security;

import ifcp.core.AtomicFile;
import ifcp.core.Wwn;
import ifcp.core.io.PeerIdentity;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.math.BigInteger;
import java.net.InetAddress;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.GeneralSecurityException;
import java.security.KeyException;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.SecureRandom;
import java.security.cert.CertificateException;
import java.security.cert.X509CRL;
import java.security.cert.X509Certificate;
import java.security.spec.ECGenParameterSpec;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Date;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.X500NameBuilder;
import org.bouncycastle.asn1.x500.style.BCStyle;
import org.bouncycastle.asn1.x509.BasicConstraints;
import org.bouncycastle.asn1.x509.CRLNumber;
import org.bouncycastle.asn1.x509.CRLReason;
import org.bouncycastle.asn1.x509.ExtendedKeyUsage;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.cert.X509CRLHolder;
import org.bouncycastle.cert.X509v2CRLBuilder;
import org.bouncycastle.cert.X509v3CertificateBuilder;
import org.bouncycastle.cert.jcajce.JcaX509CRLConverter;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509ExtensionUtils;
import org.bouncycastle.cert.jcajce.JcaX509v2CRLBuilder;
import org.bouncycastle.cert.jcajce.JcaX509v3CertificateBuilder;
import org.bouncycastle.operator.ContentSigner;
import org.bouncycastle.operator.OperatorCreationException;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** The fabric's certificate authority: a directory with its key, its revocation list, and a copy of all that it issued. */
public final class FabricAuthority {
    static final String SIGNATURE = "SHA256withECDSA";

    private static final String KEY_FILE = "ca.key";
    private static final String ISSUED = "issued";
    private static final Duration LIFETIME = Duration.ofDays(20 * 365);

    /** Certificates are backdated, so that they work at once on a machine whose clock is behind. */
    private static final Duration BACKDATING = Duration.ofHours(1);

    public record Issued(String serial, PeerIdentity.Certified identity, Instant expiry, boolean revoked) {}

    @FunctionalInterface
    private interface Reading<T> {
        T get() throws IOException;
    }

    private final Path directory;
    private final InstantSource clock;
    private final X509Certificate certificate;
    private final PrivateKey key;

    private FabricAuthority(Path directory, InstantSource clock, X509Certificate certificate, PrivateKey key) {
        this.directory = directory;
        this.clock = clock;
        this.certificate = certificate;
        this.key = key;
    }

    public static FabricAuthority create(Path directory, InstantSource clock) throws IOException {
        if (Files.exists(directory.resolve(Credentials.AUTHORITY_FILE)))
            throw new IOException(directory
                    + " already holds an authority, or a machine's credentials. Give ifcp pki init a new directory");
        try {
            KeyPair keys = newKeys();
            BigInteger serial = newSerial();
            // Two authorities must differ in name, so that one can replace the other.
            X500Name name = commonName("iFCP fabric " + serial.toString(16).substring(0, 8));
            Instant now = clock.instant();
            X509v3CertificateBuilder own = new JcaX509v3CertificateBuilder(
                            name,
                            serial,
                            Date.from(now.minus(BACKDATING)),
                            Date.from(now.plus(LIFETIME)),
                            name,
                            keys.getPublic())
                    .addExtension(Extension.basicConstraints, true, new BasicConstraints(0))
                    .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.keyCertSign | KeyUsage.cRLSign));
            FabricAuthority authority = new FabricAuthority(
                    directory, clock, sign(own, keys.getPublic(), keys.getPrivate()), keys.getPrivate());
            AtomicFile.writeSecret(directory.resolve(KEY_FILE), Pem.of(keys.getPrivate()));
            authority.writeRevocations(List.of(), List.of());
            AtomicFile.write(directory.resolve(Credentials.AUTHORITY_FILE), Pem.of(authority.certificate));
            return authority;
        } catch (GeneralSecurityException failure) {
            throw failed(directory, failure);
        }
    }

    public static FabricAuthority open(Path directory, InstantSource clock) throws IOException {
        if (Files.notExists(directory.resolve(KEY_FILE)))
            throw new IOException(directory
                    + " holds no authority. Name the directory that has ca.key, or make one with: ifcp pki init");
        return read(directory, () -> {
            X509Certificate own = Pem.certificates(directory.resolve(Credentials.AUTHORITY_FILE))
                    .getFirst();
            PrivateKey key = Pem.key(directory.resolve(KEY_FILE));
            if (!Credentials.belongTogether(own, key))
                throw new IOException(directory.resolve(KEY_FILE) + " is another authority's");
            return new FabricAuthority(directory, clock, own, key);
        });
    }

    private Trust trust() throws IOException {
        return read(directory, () -> Trust.load(directory));
    }

    private static <T> T read(Path directory, Reading<T> reading) throws IOException {
        try {
            return reading.get();
        } catch (IOException failure) {
            String remedy = failure.getCause() instanceof AccessDeniedException
                    ? "Run this as the user who owns " + directory
                    : "Restore " + directory + " from its backup, or make a new authority with: ifcp pki init";
            throw new IOException(failure.getMessage() + ". " + remedy, failure);
        }
    }

    /** Checks a host name or address for a certificate, and returns its normal form. */
    public static String host(String text) {
        String name = text.toLowerCase(Locale.ROOT);
        InetAddress literal = NetUtil.createInetAddressFromIpAddressString(name);
        if (literal != null) return NetUtil.toAddressString(literal);
        if (!name.matches("(?=.{1,253}$)(?![\\d.]+$)[a-z\\d-]+(\\.[a-z\\d-]+)*")
                || name.endsWith(CertifiedNames.DOMAIN))
            throw new IllegalArgumentException(
                    "expected an IP address, or a host name outside " + CertifiedNames.DOMAIN);
        return name;
    }

    /**
     * Issues a certificate, which expires no later than the authority's own.
     *
     * @param hosts the names and addresses by which HTTPS clients and IKE peers know the machine
     */
    public Credentials issue(PeerIdentity.Certified identity, List<String> hosts, Duration lifetime)
            throws IOException {
        Instant now = clock.instant();
        Instant last = certificate.getNotAfter().toInstant();
        if (now.isAfter(last))
            throw new IOException("the authority expired at " + last + ". Make a new one with: ifcp pki init");
        GeneralName[] names = Stream.concat(
                        CertifiedNames.of(identity).stream(), hosts.stream().map(FabricAuthority::host))
                .map(name -> new GeneralName(
                        NetUtil.createByteArrayFromIpAddressString(name) == null
                                ? GeneralName.dNSName
                                : GeneralName.iPAddress,
                        name))
                .toArray(GeneralName[]::new);
        try {
            KeyPair keys = newKeys();
            X509v3CertificateBuilder machine = new JcaX509v3CertificateBuilder(
                            certificate,
                            newSerial(),
                            Date.from(now.minus(BACKDATING)),
                            Date.from(Collections.min(List.of(now.plus(lifetime), last))),
                            commonName(identity.gateway().map(Wwn::toString).orElse("iSNS server")),
                            keys.getPublic())
                    .addExtension(Extension.basicConstraints, true, new BasicConstraints(false))
                    .addExtension(Extension.keyUsage, true, new KeyUsage(KeyUsage.digitalSignature))
                    .addExtension(Extension.extendedKeyUsage, false, new ExtendedKeyUsage(new KeyPurposeId[] {
                        KeyPurposeId.id_kp_serverAuth, KeyPurposeId.id_kp_clientAuth
                    }))
                    .addExtension(Extension.subjectAlternativeName, false, new GeneralNames(names))
                    .addExtension(
                            Extension.authorityKeyIdentifier,
                            false,
                            new JcaX509ExtensionUtils().createAuthorityKeyIdentifier(certificate.getPublicKey()));
            X509Certificate signed = sign(machine, keys.getPublic(), key);
            // Record the certificate before handing it out, since only a recorded certificate can be revoked.
            AtomicFile.write(
                    directory.resolve(ISSUED).resolve(CertifiedNames.serialOf(signed) + ".pem"), Pem.of(signed));
            return new Credentials(signed, keys.getPrivate(), trust());
        } catch (GeneralSecurityException failure) {
            throw failed(directory, failure);
        }
    }

    /** The issued certificates, in the order of their expiry. */
    public List<Issued> issued() throws IOException {
        if (Files.notExists(directory.resolve(ISSUED))) return List.of();
        Trust trust = trust();
        List<Issued> all = new ArrayList<>();
        try (DirectoryStream<Path> files = Files.newDirectoryStream(directory.resolve(ISSUED), "*.pem")) {
            for (Path file : files) {
                X509Certificate copy =
                        read(directory, () -> Pem.certificates(file)).getFirst();
                all.add(new Issued(
                        CertifiedNames.serialOf(copy),
                        CertifiedNames.identityIn(copy),
                        copy.getNotAfter().toInstant(),
                        trust.isRevoked(copy)));
            }
        } catch (CertificateException failure) {
            throw failed(directory, failure);
        }
        all.sort(Comparator.comparing(Issued::expiry).thenComparing(Issued::serial));
        return all;
    }

    /** Returns the new revocation list's file, which every machine must now be given. */
    public Path revoke(List<Issued> certificates) throws IOException {
        // Without the lock, one of two concurrent revocations would be lost.
        try (FileChannel keyFile = FileChannel.open(directory.resolve(KEY_FILE), StandardOpenOption.WRITE);
                FileLock _ = keyFile.lock()) {
            return writeRevocations(trust().listsOf(certificate), certificates);
        } catch (GeneralSecurityException failure) {
            throw failed(directory, failure);
        }
    }

    private Path writeRevocations(List<X509CRL> earlier, List<Issued> more)
            throws IOException, GeneralSecurityException {
        X509v2CRLBuilder list =
                new JcaX509v2CRLBuilder(certificate, Date.from(clock.instant().minus(BACKDATING)));
        long entries = more.size();
        for (X509CRL before : earlier) {
            X509CRLHolder holder = new X509CRLHolder(before.getEncoded());
            list.addCRL(holder);
            entries += holder.getRevokedCertificates().size();
        }
        for (Issued revoked : more)
            list.addCRLEntry(new BigInteger(revoked.serial(), 16), Date.from(clock.instant()), CRLReason.unspecified);
        // Lists are copied to machines by hand, so a list that expired would stop the fabric.
        list.setNextUpdate(certificate.getNotAfter())
                .addExtension(Extension.cRLNumber, false, new CRLNumber(BigInteger.valueOf(1 + entries)))
                .addExtension(
                        Extension.authorityKeyIdentifier,
                        false,
                        new JcaX509ExtensionUtils().createAuthorityKeyIdentifier(certificate.getPublicKey()));
        Path file = directory.resolve(Credentials.REVOCATION_FILE);
        AtomicFile.write(file, Pem.of(new JcaX509CRLConverter().getCRL(list.build(signer(key)))));
        return file;
    }

    /** A serial number always has 24 hexadecimal digits, so that it cannot be mistaken for a WWN. */
    private static BigInteger newSerial() {
        return new BigInteger(94, new SecureRandom()).setBit(94);
    }

    /** P-256 is the curve that browsers and strongSwan both take. */
    private static KeyPair newKeys() throws GeneralSecurityException {
        KeyPairGenerator generator = KeyPairGenerator.getInstance("EC");
        generator.initialize(new ECGenParameterSpec("secp256r1"));
        return generator.generateKeyPair();
    }

    private static X500Name commonName(String name) {
        return new X500NameBuilder().addRDN(BCStyle.CN, name).build();
    }

    private static X509Certificate sign(X509v3CertificateBuilder certificate, PublicKey subject, PrivateKey issuer)
            throws IOException, GeneralSecurityException {
        certificate.addExtension(
                Extension.subjectKeyIdentifier, false, new JcaX509ExtensionUtils().createSubjectKeyIdentifier(subject));
        return new JcaX509CertificateConverter().getCertificate(certificate.build(signer(issuer)));
    }

    private static ContentSigner signer(PrivateKey key) throws KeyException {
        try {
            return new JcaContentSignerBuilder(SIGNATURE).build(key);
        } catch (OperatorCreationException failure) {
            throw new KeyException(failure);
        }
    }

    private static IOException failed(Path directory, GeneralSecurityException failure) {
        return new IOException(
                "the authority in %s has a key or certificate that ifcp pki did not write. Make a new one with: ifcp pki init"
                        .formatted(directory),
                failure);
    }
}
