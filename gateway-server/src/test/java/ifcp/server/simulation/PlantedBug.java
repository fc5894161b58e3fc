package ifcp.server.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import ifcp.testing.LeakRecorder;
import ifcp.testing.Outside;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;

/** The product with one line changed, in a class loader of its own. */
final class PlantedBug extends ClassLoader {
    private final Path classes;

    /** The text, in which white space does not count, must stand once in the source file. */
    PlantedBug(String file, String right, String wrong, Path directory) throws IOException {
        super(PlantedBug.class.getClassLoader());
        classes = directory;
        Path original;
        try (Stream<Path> files = Files.walk(Outside.PROJECT)) {
            original = files.filter(path -> path.endsWith(file + ".java"))
                    .findFirst()
                    .orElseThrow();
        }
        Matcher place = Pattern.compile(
                        Stream.of(right.split(" ", -1)).map(Pattern::quote).collect(Collectors.joining("\\s*")))
                .matcher(Files.readString(original));
        assertThat(place.results()).as("places for the bug in " + file).hasSize(1);
        Path source = Files.writeString(
                directory.resolve(file + ".java"), place.replaceFirst(Matcher.quoteReplacement(wrong)));
        assertThat(ToolProvider.getSystemJavaCompiler()
                        .run(null, null, null, "-proc:none", "-d", directory.toString(), source.toString()))
                .isZero();
    }

    String violationOf(long seed) throws ReflectiveOperationException {
        return (String) loadClass(Simulation.class.getName())
                .getMethod("violationOf", long.class)
                .invoke(null, seed);
    }

    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        // Netty is shared, and with it the recorder of its leaks.
        if (!name.startsWith("ifcp.") || name.startsWith(LeakRecorder.class.getName()))
            return super.loadClass(name, resolve);
        Class<?> loaded = findLoadedClass(name);
        if (loaded != null) return loaded;
        String file = name.replace('.', '/') + ".class";
        try (InputStream in = Files.exists(classes.resolve(file))
                ? Files.newInputStream(classes.resolve(file))
                : getParent().getResourceAsStream(file)) {
            if (in == null) throw new ClassNotFoundException(name);
            byte[] code = in.readAllBytes();
            return defineClass(name, code, 0, code.length);
        } catch (IOException failure) {
            throw new ClassNotFoundException(name, failure);
        }
    }
}
