package graphpith;

import graphpith.Records.Estimate;
import graphpith.Records.Hyperedge;
import graphpith.Records.NodeValue;
import graphpith.Records.Position;
import graphpith.Records.Statistics;
import graphpith.Records.Structure;
import graphpith.Records.Written;
import java.util.Map;
import java.util.stream.Stream;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;

/** The four tasks, each in four modes. Neo4j itself keeps every mode but {@code write} from writing. */
public class TaskProcedures extends Relay {
    private static final String SUMMARIZE = "Finds the stars, cliques, bipartite cores and chains in a graph";
    private static final String ORDER = "Orders the nodes so that the adjacency matrix compresses well";
    private static final String HYPERGRAPH = "Turns a graph and its features into ordered hyperedges";
    private static final String MINE = "Runs a mining algorithm, such as PageRank or connected components";

    private static final String STATS = ", and returns one row of figures.";
    private static final String WRITE = ", and writes the result as properties and labels.";
    private static final String ESTIMATE = ": returns the memory that this needs, without running it.";

    @Procedure(name = "pith.summarize.stream", mode = Mode.READ)
    @Description(SUMMARIZE + ", and returns a row for each.")
    public Stream<Structure> summarizeStream(@Name(value = MAP, defaultValue = "{}") Map<String, Object> map) {
        return call("summarize.stream", map, Structure::new);
    }

    @Procedure(name = "pith.summarize.stats", mode = Mode.READ)
    @Description(SUMMARIZE + STATS)
    public Stream<Statistics> summarizeStats(@Name(value = MAP, defaultValue = "{}") Map<String, Object> map) {
        return call("summarize.stats", map, Statistics::new);
    }

    @Procedure(name = "pith.summarize.write", mode = Mode.WRITE)
    @Description(SUMMARIZE + WRITE)
    public Stream<Written> summarizeWrite(@Name(value = MAP, defaultValue = "{}") Map<String, Object> map) {
        return call("summarize.write", map, Written::new);
    }

    @Procedure(name = "pith.summarize.estimate", mode = Mode.READ)
    @Description(SUMMARIZE + ESTIMATE)
    public Stream<Estimate> summarizeEstimate(@Name(value = MAP, defaultValue = "{}") Map<String, Object> map) {
        return call("summarize.estimate", map, Estimate::new);
    }

    @Procedure(name = "pith.order.stream", mode = Mode.READ)
    @Description(ORDER + ", and returns each node's position.")
    public Stream<Position> orderStream(@Name(value = MAP, defaultValue = "{}") Map<String, Object> map) {
        return call("order.stream", map, Position::new);
    }

    @Procedure(name = "pith.order.stats", mode = Mode.READ)
    @Description(ORDER + STATS)
    public Stream<Statistics> orderStats(@Name(value = MAP, defaultValue = "{}") Map<String, Object> map) {
        return call("order.stats", map, Statistics::new);
    }

    @Procedure(name = "pith.order.write", mode = Mode.WRITE)
    @Description(ORDER + WRITE)
    public Stream<Written> orderWrite(@Name(value = MAP, defaultValue = "{}") Map<String, Object> map) {
        return call("order.write", map, Written::new);
    }

    @Procedure(name = "pith.order.estimate", mode = Mode.READ)
    @Description(ORDER + ESTIMATE)
    public Stream<Estimate> orderEstimate(@Name(value = MAP, defaultValue = "{}") Map<String, Object> map) {
        return call("order.estimate", map, Estimate::new);
    }

    @Procedure(name = "pith.hypergraph.stream", mode = Mode.READ)
    @Description(HYPERGRAPH + ", and returns a row for each.")
    public Stream<Hyperedge> hypergraphStream(@Name(value = MAP, defaultValue = "{}") Map<String, Object> map) {
        return call("hypergraph.stream", map, Hyperedge::new);
    }

    @Procedure(name = "pith.hypergraph.stats", mode = Mode.READ)
    @Description(HYPERGRAPH + STATS)
    public Stream<Statistics> hypergraphStats(@Name(value = MAP, defaultValue = "{}") Map<String, Object> map) {
        return call("hypergraph.stats", map, Statistics::new);
    }

    @Procedure(name = "pith.hypergraph.write", mode = Mode.WRITE)
    @Description(HYPERGRAPH + WRITE)
    public Stream<Written> hypergraphWrite(@Name(value = MAP, defaultValue = "{}") Map<String, Object> map) {
        return call("hypergraph.write", map, Written::new);
    }

    @Procedure(name = "pith.hypergraph.estimate", mode = Mode.READ)
    @Description(HYPERGRAPH + ESTIMATE)
    public Stream<Estimate> hypergraphEstimate(@Name(value = MAP, defaultValue = "{}") Map<String, Object> map) {
        return call("hypergraph.estimate", map, Estimate::new);
    }

    @Procedure(name = "pith.mine.stream", mode = Mode.READ)
    @Description(MINE + ", and returns each node's value.")
    public Stream<NodeValue> mineStream(@Name(value = MAP, defaultValue = "{}") Map<String, Object> map) {
        return call("mine.stream", map, NodeValue::new);
    }

    @Procedure(name = "pith.mine.stats", mode = Mode.READ)
    @Description(MINE + STATS)
    public Stream<Statistics> mineStats(@Name(value = MAP, defaultValue = "{}") Map<String, Object> map) {
        return call("mine.stats", map, Statistics::new);
    }

    @Procedure(name = "pith.mine.write", mode = Mode.WRITE)
    @Description(MINE + WRITE)
    public Stream<Written> mineWrite(@Name(value = MAP, defaultValue = "{}") Map<String, Object> map) {
        return call("mine.write", map, Written::new);
    }

    @Procedure(name = "pith.mine.estimate", mode = Mode.READ)
    @Description(MINE + ESTIMATE)
    public Stream<Estimate> mineEstimate(@Name(value = MAP, defaultValue = "{}") Map<String, Object> map) {
        return call("mine.estimate", map, Estimate::new);
    }
}
