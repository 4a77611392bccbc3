package graphpith;

import graphpith.Records.Progress;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** What other threads may see of a call. */
final class Job {
    private static final AtomicLong COUNTER = new AtomicLong();
    private static final long BLOCKED_NANOS = TimeUnit.SECONDS.toNanos(5);

    final String procedure;
    final String database;
    final Thread thread = Thread.currentThread();

    private final long id = COUNTER.incrementAndGet();
    private final long created = System.nanoTime();
    private volatile Stage stage;
    private volatile Long statementStart;

    private record Stage(String description, Double fraction) {}

    Job(String procedure, String database) {
        this.procedure = procedure;
        this.database = database;
    }

    void report(String description, Double fraction) {
        stage = new Stage(description, fraction);
    }

    void setInStatement(boolean inside) {
        statementStart = inside ? System.nanoTime() : null;
    }

    /** Whether the call has been in one statement for a while, and asleep there: it is waiting for a lock. */
    boolean isBlocked() {
        Long start = statementStart;
        return start != null && System.nanoTime() - start > BLOCKED_NANOS && thread.getState() != Thread.State.RUNNABLE;
    }

    Progress progress() {
        Stage now = stage;
        long elapsed = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - created);
        return now == null
                ? new Progress(id, "pith." + procedure, "PENDING", "Waiting for a worker", null, elapsed)
                : new Progress(id, "pith." + procedure, "RUNNING", now.description, now.fraction, elapsed);
    }
}
