package ifcp.isns.server.cluster;

import ifcp.core.AtomicFile;
import ifcp.core.FileTrouble;
import ifcp.isns.server.cluster.link.Member;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The file that ties a data directory to one member of one cluster. docs/cluster.md has the format. */
record MemberFile(String name, Origin origin, Stage stage) {
    private static final String TITLE = "ifcp cluster member, format ";
    private static final int VERSION = 1;
    private static final Pattern BODY = Pattern.compile(
            "name (\\S+)\nfounders (\\S+)\n(?:cluster ([\\p{XDigit}-]{36})\n)?stage (seeding|founder|joining|admitted|joined)\nend\n");

    enum Stage {
        /** It founds the cluster alone, and has yet to commit the contents of isns.db. */
        SEEDING,
        FOUNDER,
        /** It keeps asking the leader to add it. */
        JOINING,
        /** It must wait for an operator to add it, and has yet to make its log. */
        ADMITTED,
        /** It was added, or waits for an operator to add it. */
        JOINED
    }

    MemberFile at(Stage next) {
        return new MemberFile(name, origin, next);
    }

    /** Whether the log must exist. At the other stages the member may have been killed before it made the log. */
    boolean hasLog() {
        return stage == Stage.JOINED || (stage == Stage.FOUNDER && origin.id().isPresent());
    }

    /** Who the members are until the log says so. A member that joins must not vote on the strength of this list. */
    List<Member> firstMembers() {
        return stage == Stage.SEEDING || stage == Stage.FOUNDER ? origin.founders() : List.of();
    }

    static Optional<MemberFile> read(Path file) throws IOException {
        if (!Files.exists(file)) return Optional.empty();
        try {
            List<String> parts = List.of(Files.readString(file).split("\n", 2));
            if (parts.getFirst().matches(TITLE + "\\d+") && !parts.getFirst().equals(TITLE + VERSION))
                throw new IOException("it is from a later version of this program, which reads format " + VERSION);
            Matcher body = BODY.matcher(parts.getLast());
            if (!parts.getFirst().equals(TITLE + VERSION) || !body.matches()) throw new IOException("it is damaged");

            return Optional.of(new MemberFile(
                    Member.checkName(body.group(1)),
                    new Origin(
                            Stream.of(body.group(2).split(",", -1))
                                    .map(Member::parse)
                                    .toList(),
                            Optional.ofNullable(body.group(3)).map(UUID::fromString)),
                    Stage.valueOf(body.group(4).toUpperCase(Locale.ROOT))));
        } catch (IOException | IllegalArgumentException failure) {
            String cause = failure instanceof IOException ? FileTrouble.explain(file, failure) : "it is damaged";
            throw new IOException("cannot read " + file + ": " + cause, failure);
        }
    }

    void write(Path file) throws IOException {
        AtomicFile.write(
                file,
                TITLE + VERSION + "\nname " + name + "\nfounders " + Origin.describe(origin.founders()) + "\n"
                        + origin.id().map(id -> "cluster " + id + "\n").orElse("")
                        + "stage " + stage.name().toLowerCase(Locale.ROOT) + "\nend\n");
    }
}
