package graphpith;

import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.neo4j.graphdb.GraphDatabaseService;
import org.neo4j.graphdb.Transaction;
import org.neo4j.logging.Log;
import org.neo4j.procedure.Context;
import org.neo4j.procedure.TerminationGuard;

/** What Neo4j gives every procedure, and the one way in which they all reach a worker. */
public abstract class Relay {
    static final String MAP = "configuration";

    @Context public GraphDatabaseService database;
    @Context public Transaction transaction;
    @Context public TerminationGuard guard;
    @Context public Log log;

    <T> Stream<T> call(String procedure, Map<String, Object> configuration, Function<Row, T> toRecord) {
        Job job = new Job(procedure, database.databaseName());
        return new Call(job, transaction, guard).run(configuration, log).map(toRecord);
    }
}
