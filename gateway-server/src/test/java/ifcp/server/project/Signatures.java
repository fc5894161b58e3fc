package ifcp.server.project;

import java.io.IOException;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.Type;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What a program can rely on in a public class, a line for each fact. */
final class Signatures {
    static final String MUST_BE_IMPLEMENTED = "must implement ";

    private Signatures() {}

    /** Lists the public classes of the jars that are named, which must also be on the class path. */
    static void main(String[] jars) throws IOException, ReflectiveOperationException {
        for (String jar : jars) {
            try (JarFile file = new JarFile(jar)) {
                for (String entry : file.stream()
                        .map(JarEntry::getName)
                        .filter(name -> name.endsWith(".class"))
                        .sorted()
                        .toList()) {
                    Class<?> type = load(entry.replace(".class", "").replace('/', '.'));
                    if (!isOffered(type)) continue;
                    System.out.println(type.getName());
                    of(type).forEach(fact -> System.out.println("  " + fact));
                }
            }
        }
    }

    static Class<?> load(String name) throws ClassNotFoundException {
        return Class.forName(name, false, Signatures.class.getClassLoader());
    }

    static boolean isOffered(Class<?> type) {
        return Modifier.isPublic(type.getModifiers())
                && (type.getEnclosingClass() == null || isOffered(type.getEnclosingClass()));
    }

    static SortedSet<String> of(Class<?> type) throws IllegalAccessException {
        SortedSet<String> facts = new TreeSet<>();
        facts.add(
                type.isInterface()
                        ? "is an interface"
                        : type.isRecord() ? "is a record" : type.isEnum() ? "is an enum" : "is a class");
        // A record pattern names every component, in order.
        if (type.isRecord()) facts.add("has components (" + componentsOf(type) + ")");
        boolean extensible = !Modifier.isFinal(type.getModifiers()) && !type.isSealed();
        if (extensible) facts.add("can be extended");
        supertypes(type)
                .filter(Signatures::isOffered)
                .filter(supertype -> supertype != Object.class && !type.isEnum() && supertype != Record.class)
                .forEach(supertype -> facts.add("is a " + supertype.getName()));
        Stream.of(type.getConstructors()).forEach(constructor -> facts.add("new" + parameters(constructor)));
        for (Field field : type.getFields()) {
            if (isOurs(field)) facts.add(describe(field));
        }
        for (Method method : type.getMethods()) {
            if (!isOurs(method) || Set.of("equals", "hashCode", "toString").contains(method.getName())) continue;
            String signature = method.getName() + parameters(method);
            facts.add(staticWord(method) + name(method.getGenericReturnType()) + " " + signature);
            if (extensible && Modifier.isAbstract(method.getModifiers())) facts.add(MUST_BE_IMPLEMENTED + signature);
        }
        return facts;
    }

    private static String componentsOf(Class<?> type) {
        return Stream.of(type.getRecordComponents())
                .map(RecordComponent::getName)
                .collect(Collectors.joining(", "));
    }

    private static Stream<Class<?>> supertypes(Class<?> type) {
        return Stream.concat(Stream.ofNullable(type.getSuperclass()), Stream.of(type.getInterfaces()))
                .flatMap(direct -> Stream.concat(Stream.of(direct), supertypes(direct)));
    }

    private static boolean isOurs(Member member) {
        return !member.isSynthetic() && member.getDeclaringClass().getName().startsWith("ifcp.");
    }

    /** A program is compiled with the values of constants, so they count too. */
    private static String describe(Field field) throws IllegalAccessException {
        boolean constant = Modifier.isStatic(field.getModifiers())
                && (field.getType().isPrimitive() || field.getType() == String.class);
        return staticWord(field) + name(field.getGenericType()) + " " + field.getName()
                + (constant ? " = '" + field.get(null) + "'" : "");
    }

    private static String staticWord(Member member) {
        return Modifier.isStatic(member.getModifiers()) ? "static " : "";
    }

    private static String parameters(Executable executable) {
        String thrown = names(executable.getGenericExceptionTypes());
        return "(" + names(executable.getGenericParameterTypes()) + ")" + (thrown.isEmpty() ? "" : " throws " + thrown);
    }

    private static String names(Type[] types) {
        return Stream.of(types).map(Signatures::name).collect(Collectors.joining(", "));
    }

    private static String name(Type type) {
        return type.getTypeName().replace("java.lang.", "");
    }
}
