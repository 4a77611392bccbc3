package graphpith;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.neo4j.graphdb.NotFoundException;
import org.neo4j.graphdb.Relationship;
import org.neo4j.graphdb.RelationshipType;
import org.neo4j.graphdb.ResourceIterable;
import org.neo4j.graphdb.ResourceIterator;
import org.neo4j.graphdb.Transaction;

/** Sends the two ends of every relationship that the caller may see, a chunk at a time. */
@SuppressWarnings("removal")
final class RelationshipScan {
    private static final int CHUNK = 50_000;

    private final Consumer<ByteBuffer> worker;
    private final long[] sources = new long[CHUNK];
    private final long[] targets = new long[CHUNK];
    private int count;

    RelationshipScan(Consumer<ByteBuffer> worker) {
        this.worker = worker;
    }

    void run(Transaction transaction, List<?> types) {
        if (types.isEmpty()) {
            try (ResourceIterable<Relationship> all = transaction.getAllRelationships()) {
                addAll(all.iterator());
            }
        }
        types.forEach(type -> addAll(transaction.findRelationships(RelationshipType.withName((String) type))));
        flush(true);
    }

    private void addAll(ResourceIterator<Relationship> relationships) {
        try (relationships) {
            while (relationships.hasNext()) {
                add(relationships.next());
            }
        }
    }

    private void add(Relationship relationship) {
        try {
            sources[count] = relationship.getStartNodeId();
            targets[count] = relationship.getEndNodeId();
        } catch (NotFoundException deletedMeanwhile) {
            return;
        }
        if (++count == CHUNK) {
            flush(false);
        }
    }

    private void flush(boolean isLast) {
        String kind = isLast ? "last" : "more";
        worker.accept(Encoder.frame(kind, Arrays.copyOf(sources, count), Arrays.copyOf(targets, count)));
        count = 0;
    }
}
