package graphpith;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.neo4j.graphdb.QueryExecutionException;
import org.neo4j.graphdb.Result;
import org.neo4j.graphdb.Transaction;
import org.neo4j.graphdb.schema.ConstraintDefinition;
import org.neo4j.graphdb.schema.ConstraintType;

/** The database's answers to a worker's questions. */
record Answers(Transaction transaction, Consumer<ByteBuffer> worker) {
    private static final int CHUNK = 20_000;
    private static final String MEMORY_LIMIT = "Neo.TransientError.General.TransactionMemoryLimit";

    /** Sends the rows a chunk at a time, so that a huge result fills the worker's memory and not the server's. */
    void toStatement(String statement, Map<String, Object> parameters) {
        List<Object> lastMessage;
        try (Result result = transaction.execute(statement, parameters)) {
            List<Map<String, Object>> rows = nextChunk(result);
            boolean isOneRow = rows.size() == 1;
            for (; result.hasNext(); rows = nextChunk(result)) {
                worker.accept(Encoder.frame(message("more", result, rows).toArray()));
            }
            lastMessage = message(isOneRow ? "row" : "last", result, rows);
        }
        worker.accept(Encoder.frame(lastMessage.toArray())); // Only now, because closing can fail too.
    }

    private static List<Map<String, Object>> nextChunk(Result result) {
        List<Map<String, Object>> rows = new ArrayList<>();
        while (rows.size() < CHUNK && result.hasNext()) {
            rows.add(result.next());
        }
        return rows;
    }

    private static List<Object> message(String kind, Result result, List<Map<String, Object>> rows) {
        String type = result.getQueryExecutionType().queryType().name();
        List<Object> message = new ArrayList<>(List.of(kind, type, result.columns()));
        for (String name : result.columns()) {
            List<Object> column = rows.stream().map(row -> row.get(name)).toList();
            message.add(kind.equals("row") ? column.get(0) : column);
        }
        return message;
    }

    /** Lets the worker explain a statement's failure. What it could add nothing to is thrown on as it is. */
    void toFailure(RuntimeException failure) {
        if (failure instanceof QueryExecutionException error) {
            // Drivers retry a transaction by its error's code, so a deadlock or a termination must keep its own.
            if (error.getStatusCode().contains(".Transaction.")) {
                throw error.getCause() instanceof RuntimeException cause ? cause : error;
            }
            worker.accept(Encoder.frame("error", error.getStatusCode(), error.getMessage()));
        } else if (failure.getClass().getSimpleName().equals("MemoryLimitExceededException")) {
            // This one arrives unwrapped, and its class is not in the public API.
            worker.accept(Encoder.frame("error", MEMORY_LIMIT, failure.getMessage()));
        } else {
            throw failure;
        }
    }

    void toConstraints() {
        List<List<String>> pairs = new ArrayList<>();
        for (ConstraintDefinition constraint : transaction.schema().getConstraints()) {
            ConstraintType type = constraint.getConstraintType();
            if (type == ConstraintType.UNIQUENESS || type == ConstraintType.NODE_KEY) {
                List<String> names = new ArrayList<>(List.of(constraint.getLabel().name()));
                constraint.getPropertyKeys().forEach(names::add);
                if (names.size() == 2) {
                    pairs.add(names);
                }
            }
        }
        worker.accept(Encoder.frame("pairs", pairs));
    }
}
