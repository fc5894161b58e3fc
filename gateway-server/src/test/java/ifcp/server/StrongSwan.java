package ifcp.server;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.Outside;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** An IKE daemon for one site, with ESP in user space. */
final class StrongSwan {
    private static final Path HOME = Path.of("/usr/lib/ipsec");
    private static final String PLUGINS =
            "random nonce openssl kdf pem pkcs1 pkcs8 x509 revocation pubkey kernel-libipsec kernel-netlink socket-default vici";
    private static final String REMEDY =
            ". Run: apt-get install strongswan-charon strongswan-swanctl libcharon-extra-plugins libstrongswan-standard-plugins";

    private StrongSwan() {}

    static void require() throws Exception {
        Outside.require(Files.isExecutable(HOME.resolve("charon")), "needs strongSwan's charon in " + HOME + REMEDY);
        for (String plugin : PLUGINS.split(" ", -1))
            Outside.require(
                    Files.exists(HOME.resolve("plugins/libstrongswan-" + plugin + ".so")),
                    "needs strongSwan's plugin " + plugin + REMEDY);
        List.of("swanctl", "env").forEach(Outside::program);
        Outside.privateMounts();
        Lab.requireTunDevices();
    }

    /** Loads what {@code ifcp swanctl} wrote into the site's directory. */
    static void start(Lab site) throws Exception {
        Path socket = site.directory.resolve("charon.vici");
        Files.deleteIfExists(socket);
        Path settings = Files.writeString(
                site.directory.resolve("strongswan.conf"),
                """
                charon {
                  load = %s
                  retransmit_timeout = 1
                  plugins { vici { socket = unix://%s } }
                  filelog { stderr { default = 0 } }
                }
                """.formatted(PLUGINS, socket).replace(" }", "\n}").replace("{ ", "{\n"));
        Process charon = site.start(
                "charon",
                "unshare",
                "--mount",
                "sh",
                "-c",
                "mount -t tmpfs private /run && STRONGSWAN_CONF=$0 exec " + HOME.resolve("charon"),
                settings.toString());
        Outside.await("strongSwan listens", () -> Files.exists(socket) || !charon.isAlive());
        assertThat(charon.isAlive()).as(site.programs.log("charon")).isTrue();
        site.succeed(
                "env",
                "SWANCTL_DIR=" + site.directory.resolve("swanctl"),
                Outside.program("swanctl"),
                "--load-all",
                "--uri",
                "unix://" + socket);
    }
}
