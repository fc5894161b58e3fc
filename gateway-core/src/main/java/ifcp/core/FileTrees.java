package ifcp.core;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** Clears away temporary directories. */
public final class FileTrees {
    private FileTrees() {}

    /** Deletes a directory tree. Symbolic links are not followed, and files that cannot be deleted are left. */
    public static void delete(Path tree) {
        File[] children = Files.isSymbolicLink(tree) ? null : tree.toFile().listFiles();
        if (children != null) Stream.of(children).map(File::toPath).forEach(FileTrees::delete);
        tree.toFile().delete();
    }
}
