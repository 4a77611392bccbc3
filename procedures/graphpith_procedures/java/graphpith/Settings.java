package graphpith;

import com.sun.management.OperatingSystemMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.URISyntaxException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The settings in the file beside the jar, overridden by {@code GRAPHPITH_} variables. Each call reads them, and
 * any change to the file replaces the workers, so that neither a setting nor a new plugin needs a restart.
 */
record Settings(String python, int workers, long memoryLimit, long timeLimit, FileTime modified) {
    static final String FILE_NAME = "graphpith.conf";
    static final String PYTHON_CURE = "Set python in " + FILE_NAME + " to an interpreter that has graphpith installed.";

    private static final List<String> NAMES = List.of("python", "workers", "memory_limit", "time_limit");
    private static final Pattern SIZE = Pattern.compile("(\\d{1,6}(?:\\.\\d+)?) *([mgt])(?:i?b)?");
    private static final Path FILE = besideTheJar();
    private static final long DEFAULT_MEMORY_LIMIT =
            ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize() / 4;

    static Settings load() {
        Map<String, String> values = new HashMap<>();
        FileTime modified = readFile(values);
        for (String name : NAMES) {
            String variable = System.getenv("GRAPHPITH_" + name.toUpperCase(Locale.ROOT));
            if (variable != null && !variable.isBlank()) {
                values.put(name, variable.strip());
            }
        }
        return new Settings(
                values.getOrDefault("python", "python3"),
                number("workers", values.getOrDefault("workers", "2"), 1),
                values.containsKey("memory_limit") ? bytes(values.get("memory_limit")) : DEFAULT_MEMORY_LIMIT,
                number("time_limit", values.getOrDefault("time_limit", "0"), 0),
                modified);
    }

    private static FileTime readFile(Map<String, String> values) {
        try {
            byte[] content = Files.readAllBytes(FILE);
            boolean isUtf16 = content.length > 0 && (content[0] & 0xFE) == 0xFE; // As PowerShell writes it.
            String text = new String(content, isUtf16 ? StandardCharsets.UTF_16 : StandardCharsets.UTF_8);
            text.replace("\uFEFF", "").lines().forEach(line -> readLine(line.replaceAll("\\s#.*", "").strip(), values));
            return Files.getLastModifiedTime(FILE);
        } catch (NoSuchFileException absent) {
            return null;
        } catch (IOException error) {
            throw new CallFailure("Cannot read %s (%s). Let the user that runs Neo4j read it.", FILE_NAME, error);
        }
    }

    private static void readLine(String line, Map<String, String> values) {
        if (line.isEmpty() || line.startsWith("#")) {
            return;
        }
        String[] parts = line.split("\\s*=\\s*", 2);
        if (parts.length < 2 || !NAMES.contains(parts[0])) {
            throw new CallFailure("Unknown setting '%s' in %s. Write name=value, for %s.", parts[0], FILE_NAME, NAMES);
        }
        values.put(parts[0], parts[1].replaceAll("^\"(.*)\"$", "$1"));
    }

    private static int number(String name, String text, int least) {
        if (!text.matches("\\d{1,9}") || Integer.parseInt(text) < least) {
            throw new CallFailure("The setting %s must be a whole number from %d up, not '%s'.", name, least, text);
        }
        return Integer.parseInt(text);
    }

    private static long bytes(String text) {
        Matcher size = SIZE.matcher(text.toLowerCase(Locale.ROOT));
        if (!size.matches()) {
            throw new CallFailure("The setting memory_limit must be a size such as 512m or 4g, not '%s'.", text);
        }
        return (long) (Double.parseDouble(size.group(1)) * Math.pow(1024, 2 + "mgt".indexOf(size.group(2))));
    }

    private static Path besideTheJar() {
        try {
            return Path.of(Settings.class.getProtectionDomain().getCodeSource().getLocation().toURI())
                    .resolveSibling(FILE_NAME);
        } catch (URISyntaxException error) {
            throw new IllegalStateException(error);
        }
    }
}
