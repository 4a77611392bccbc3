package graphpith;

import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.neo4j.graphdb.Transaction;
import org.neo4j.logging.Log;
import org.neo4j.procedure.TerminationGuard;

/** One conversation with a worker, on the caller's thread and in the caller's transaction. */
final class Call {
    static final long POLL_MILLIS = 100;
    private static final long GRACE_NANOS = TimeUnit.SECONDS.toNanos(1);

    private final Job job;
    private final Transaction transaction;
    private final TerminationGuard guard;
    private final Log log;
    private final Settings settings = Settings.load();
    private long started;
    private long unguardedUntil = System.nanoTime();

    Call(Job job, Transaction transaction, TerminationGuard guard, Log log) {
        this.job = job;
        this.transaction = transaction;
        this.guard = guard;
        this.log = log;
    }

    /** The worker is free again before the first row is yielded, so a query can chain calls on a pool of one. */
    @SuppressWarnings("unchecked")
    Stream<Row> run(Map<String, Object> configuration) {
        ByteBuffer request = Encoder.frame("call", job.procedure, configuration == null ? Map.of() : configuration);
        List<?> outcome;
        try {
            outcome = withWorker(request);
        } catch (InterruptedException interruption) {
            Thread.currentThread().interrupt();
            throw new CallFailure("The call was interrupted.");
        }
        if (outcome.get(0).equals("failed")) {
            throw new CallFailure("%s", outcome.get(1));
        }
        return ((List<Map<String, Object>>) outcome.get(1)).stream().map(Row::new);
    }

    private List<?> withWorker(ByteBuffer request) throws InterruptedException {
        Worker worker = Pool.SHARED.borrow(job, settings, guard, log);
        List<?> outcome = null;
        try {
            outcome = converse(worker, request);
            return outcome;
        } finally {
            Pool.SHARED.giveBack(job, worker, outcome != null);
        }
    }

    @SuppressWarnings("unchecked")
    private List<?> converse(Worker worker, ByteBuffer request) throws InterruptedException {
        started = System.nanoTime();
        job.report("Starting", null);
        worker.send(request);
        while (true) {
            List<?> message = (List<?>) new Decoder(receive(worker), transaction).read();
            switch ((String) message.get(0)) {
                case "progress" -> job.report((String) message.get(1), (Double) message.get(2));
                case "run" -> worker.send(execute((String) message.get(1), (Map<String, Object>) message.get(2)));
                case "constraints" -> worker.send(Answers.toConstraints(transaction));
                case "relationships" -> new RelationshipScan(frame -> send(worker, frame))
                        .run(transaction, (List<String>) message.get(1));
                default -> {
                    return message;
                }
            }
        }
    }

    private void send(Worker worker, ByteBuffer frame) {
        checkMayContinue();
        worker.send(frame);
    }

    private ByteBuffer receive(Worker worker) throws InterruptedException {
        ByteBuffer frame;
        do {
            checkMayContinue();
            frame = worker.poll(POLL_MILLIS);
        } while (frame == null);
        return frame;
    }

    private void checkMayContinue() {
        if (System.nanoTime() - unguardedUntil >= 0) {
            guard.check();
        }
        long limit = settings.timeLimit();
        if (limit > 0 && System.nanoTime() - started > TimeUnit.SECONDS.toNanos(limit)) {
            throw new CallFailure(
                    "The call passed its time limit of %d s. Select less, or raise time_limit in %s.",
                    limit, Settings.FILE_NAME);
        }
    }

    private ByteBuffer execute(String statement, Map<String, Object> parameters) {
        job.setInStatement(true);
        try {
            return Answers.toStatement(transaction, statement, parameters);
        } catch (RuntimeException failure) {
            // The failure has ended the transaction, but the worker's account of it says more than the guard's.
            unguardedUntil = System.nanoTime() + GRACE_NANOS;
            return Answers.toFailure(failure);
        } finally {
            job.setInStatement(false);
        }
    }
}
