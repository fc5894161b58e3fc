package ifcp.server;

import ifcp.isns.server.cluster.MemberDirectory;
import ifcp.server.command.ClusterCalls;
import ifcp.server.process.DirectoryLock;
import ifcp.server.process.Resources;
import ifcp.server.text.ConfigException;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "cluster",
        description = "Shows and changes the members of a replicated iSNS server.",
        footer = "  ifcp cluster status")
final class ClusterCommand extends ClusterCalls {
    @Command(
            description = "Makes a single server's isns.db from the data of a stopped member whose majority is lost for"
                    + " good. Without --others-are-lost it only tells what it would do.",
            footer = "  ifcp cluster recover --data /var/lib/ifcp --others-are-lost")
    void recover(
            @Option(
                            names = "--others-are-lost",
                            description = "Your word that no other member will run with its data again.")
                    boolean othersAreLost)
            throws IOException, ConfigException {
        Path data = dataDirectory();
        MemberDirectory directory = new MemberDirectory(data);
        directory.requireMember();
        try (Resources resources = new Resources()) {
            DirectoryLock.holdForIsns(data, resources);
            long zones = directory.countZones();
            if (!othersAreLost) throw new ConfigException("""
                        ifcp: nothing was changed. This member has %d zones, and lacks any change that was acknowledged while it was away.
                        If the other members still form a majority anywhere, recovery splits the fabric in two.
                        If they are lost for good, run this again with --others-are-lost""".formatted(zones));

            Path aside = directory.recover();
            System.out.printf("""
                    isns.db now has %d zones, and the member's old files are in %s.
                    Start this server again. With --member and --cluster it founds a new cluster, which empty members join.
                    Then check the zones with: ifcp zone list
                    """, zones, aside);
        }
    }
}
