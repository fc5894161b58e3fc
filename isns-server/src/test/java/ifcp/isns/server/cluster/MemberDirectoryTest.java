package ifcp.isns.server.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ifcp.core.FileTrees;
import ifcp.isns.server.cluster.link.Member;
import ifcp.isns.server.cluster.raft.StoredLog;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MemberDirectoryTest {
    private static final String FORMAT_1 = """
            ifcp cluster member, format 1
            name b
            founders a=192.0.2.1:3206,b=[2001:db8::2]:3206,c=third.example:4000
            cluster 00000000-0000-0001-0000-000000000002
            stage founder
            end
            """;

    @TempDir
    Path data;

    private MemberDirectory with(String text) throws IOException {
        Path votes = new StoredLog(data.resolve("cluster/log")).votes();
        Files.createDirectories(votes.getParent());
        Files.writeString(votes, "term=1\nvotedFor=a\n");
        Files.writeString(data.resolve("cluster/member"), text);
        return new MemberDirectory(data);
    }

    @Test
    void readsAndWritesFormatOne() throws IOException {
        MemberDirectory directory = with(FORMAT_1);
        MemberFile member = directory.read().orElseThrow();

        assertThat(member.name()).isEqualTo("b");
        assertThat(member.origin().id()).contains(new UUID(1, 2));
        assertThat(member.firstMembers())
                .map(Member::address)
                .containsExactly(
                        new InetSocketAddress("192.0.2.1", 3206),
                        new InetSocketAddress("2001:db8::2", 3206),
                        InetSocketAddress.createUnresolved("third.example", 4000));
        assertThat(member.at(MemberFile.Stage.JOINING).firstMembers()).isEmpty();
        directory.write(member);
        assertThat(data.resolve("cluster/member")).hasContent(FORMAT_1);
    }

    @Test
    void aFileThatIsCutShortOrOfALaterFormatIsRefused() {
        for (int length = 0; length < FORMAT_1.length(); length++) {
            String cut = FORMAT_1.substring(0, length);
            assertThatThrownBy(() -> with(cut).read()).hasMessageContaining("member: it is damaged");
        }
        assertThatThrownBy(() -> with(FORMAT_1.replace("format 1", "format 2")).read())
                .hasMessageContaining("later version");
    }

    @ParameterizedTest
    @CsvSource({"member, founder", "log, founder", "log, joined"})
    void aMemberThatHasLostHalfItsFilesDoesNotStart(String lost, String stage) throws IOException {
        MemberDirectory directory = with(FORMAT_1.replace("stage founder", "stage " + stage));
        FileTrees.delete(data.resolve("cluster").resolve(lost));

        assertThatThrownBy(directory::read).hasMessageContainingAll(lost + " is missing", "fetches their data");
    }

    @Test
    void aMemberThatHasForgottenItsVotesDoesNotStart() throws IOException {
        MemberDirectory directory = with(FORMAT_1);
        FileTrees.delete(new StoredLog(directory.log()).votes().getParent());

        assertThatThrownBy(directory::read).hasMessageContainingAll("raft-meta is missing", "fetches their data");
    }

    @ParameterizedTest
    @ValueSource(strings = {"seeding", "joining", "admitted"})
    void aMemberThatWasKilledBeforeItMadeItsLogStarts(String stage) throws IOException {
        MemberDirectory directory = with(FORMAT_1.replace("stage founder", "stage " + stage));
        FileTrees.delete(directory.log());

        assertThat(directory.read()).isPresent();
    }

    @Test
    void aSingleServerDoesNotStartOnAMembersData() throws IOException {
        MemberDirectory.requireNoMemberIn(data);
        with(FORMAT_1);
        assertThatThrownBy(() -> MemberDirectory.requireNoMemberIn(data))
                .hasMessageContainingAll("--member", "ifcp cluster recover");
    }
}
