package graphpith;

import java.util.List;
import java.util.Map;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.Relationship;

/** The columns that the procedures yield. */
public final class Records {
    private Records() {}

    public record Structure(
            Long rank, String kind, Double savedBits, Long edges, Double density, List<Node> nodes,
            Map<String, Object> roles, List<String> traits) {
        Structure(Row from) {
            this(
                    from.get("rank"), from.get("kind"), from.get("savedBits"), from.get("edges"), from.get("density"),
                    from.get("nodes"), from.get("roles"), from.get("traits"));
        }
    }

    public record Position(Node node, Long position, Map<String, Object> details) {
        Position(Row from) {
            this(from.get("node"), from.get("position"), from.get("details"));
        }
    }

    public record Hyperedge(
            Long row, String model, List<String> features, List<Node> nodes, Relationship relationship) {
        Hyperedge(Row from) {
            this(from.get("row"), from.get("model"), from.get("features"), from.get("nodes"), from.get("relationship"));
        }
    }

    public record NodeValue(Node node, Object value, Map<String, Object> details) {
        NodeValue(Row from) {
            this(from.get("node"), from.get("value"), from.get("details"));
        }
    }

    public record Statistics(
            Long nodeCount, Long relationshipCount, Map<String, Object> metrics, Long preProcessingMillis,
            Long computeMillis, Map<String, Object> configuration) {
        Statistics(Row from) {
            this(
                    from.get("nodeCount"), from.get("relationshipCount"), from.get("metrics"),
                    from.get("preProcessingMillis"), from.get("computeMillis"), from.get("configuration"));
        }
    }

    public record Written(
            Long nodeCount, Long relationshipCount, Map<String, Object> metrics, Long preProcessingMillis,
            Long computeMillis, Map<String, Object> configuration, Long nodePropertiesWritten, Long nodeLabelsWritten,
            Long nodesCreated, Long relationshipPropertiesWritten, Long relationshipsCreated, Long skipped,
            Long writeMillis) {
        Written(Row from) {
            this(
                    from.get("nodeCount"), from.get("relationshipCount"), from.get("metrics"),
                    from.get("preProcessingMillis"), from.get("computeMillis"), from.get("configuration"),
                    from.get("nodePropertiesWritten"), from.get("nodeLabelsWritten"), from.get("nodesCreated"),
                    from.get("relationshipPropertiesWritten"), from.get("relationshipsCreated"), from.get("skipped"),
                    from.get("writeMillis"));
        }
    }

    public record Estimate(
            Long nodeCount, Long relationshipCount, String requiredMemory, Long bytesMin, Long bytesMax) {
        Estimate(Row from) {
            this(
                    from.get("nodeCount"), from.get("relationshipCount"), from.get("requiredMemory"),
                    from.get("bytesMin"), from.get("bytesMax"));
        }
    }

    public record Plugin(
            String family, String name, String help, String distribution, List<Map<String, Object>> options) {
        Plugin(Row from) {
            this(from.get("family"), from.get("name"), from.get("help"), from.get("distribution"), from.get("options"));
        }
    }

    public record Run(
            String prefix, String task, String algorithm, String state, Map<String, Object> options, String version,
            List<String> names) {
        Run(Row from) {
            this(
                    from.get("prefix"), from.get("task"), from.get("algorithm"), from.get("state"), from.get("options"),
                    from.get("version"), from.get("names"));
        }
    }

    public record Version(String version, String jarVersion, String pythonVersion) {
        Version(Row from) {
            this(from.get("version"), Version.class.getPackage().getImplementationVersion(), from.get("pythonVersion"));
        }
    }

    public record Progress(
            Long jobId, String taskName, String status, String stage, Double progress, Long elapsedMillis) {}
}
