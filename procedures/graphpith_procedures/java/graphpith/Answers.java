package graphpith;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.neo4j.graphdb.QueryExecutionException;
import org.neo4j.graphdb.Result;
import org.neo4j.graphdb.Transaction;
import org.neo4j.graphdb.schema.ConstraintDefinition;
import org.neo4j.graphdb.schema.ConstraintType;

/** The database's answers to a worker's questions, as frames. */
final class Answers {
    private Answers() {}

    static ByteBuffer toStatement(Transaction transaction, String statement, Map<String, Object> parameters) {
        try (Result result = transaction.execute(statement, parameters)) {
            List<String> names = result.columns();
            List<List<Object>> columns = names.stream().<List<Object>>map(name -> new ArrayList<>()).toList();
            while (result.hasNext()) {
                Map<String, Object> row = result.next();
                for (int column = 0; column < names.size(); column++) {
                    columns.get(column).add(row.get(names.get(column)));
                }
            }
            boolean isOneRow = !columns.isEmpty() && columns.get(0).size() == 1;
            String type = result.getQueryExecutionType().queryType().name();
            List<Object> message = new ArrayList<>(List.of(isOneRow ? "row" : "columns", type, names));
            columns.forEach(column -> message.add(isOneRow ? column.get(0) : column));
            return Encoder.frame(message.toArray());
        }
    }

    /** Lets the worker explain a statement's failure. What it could add nothing to is thrown on as it is. */
    static ByteBuffer toFailure(RuntimeException failure) {
        if (failure instanceof QueryExecutionException error) {
            // Drivers retry a transaction by its error's code, so a deadlock or a termination must keep its own.
            if (error.getStatusCode().contains(".Transaction.")) {
                throw error.getCause() instanceof RuntimeException cause ? cause : error;
            }
            return Encoder.frame("error", error.getStatusCode(), error.getMessage());
        }
        // This one arrives unwrapped, and its class is not in the public API.
        if (failure.getClass().getSimpleName().equals("MemoryLimitExceededException")) {
            return Encoder.frame("error", "Neo.TransientError.General.TransactionMemoryLimit", failure.getMessage());
        }
        throw failure;
    }

    static ByteBuffer toConstraints(Transaction transaction) {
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
        return Encoder.frame("pairs", pairs);
    }
}
