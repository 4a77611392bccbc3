package graphpith;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.stream.Stream;
import org.neo4j.logging.Log;
import org.neo4j.procedure.TerminationGuard;

/** A bounded set of warm workers, lent to calls in the order of their arrival. */
final class Pool {
    static final Pool SHARED = new Pool();

    private final Deque<Worker> idle = new ArrayDeque<>();
    private final Deque<Job> waiting = new ArrayDeque<>();
    private final List<Job> running = new ArrayList<>();

    synchronized Worker borrow(Job job, Settings settings, TerminationGuard guard, Log log) {
        if (running.stream().anyMatch(other -> other.thread == job.thread)) {
            // It could wait for ever on the worker that its own caller holds.
            throw new CallFailure("A selection query cannot call pith procedures. Chain the two calls instead.");
        }
        CallFailure.unlessInterrupted(() -> awaitTurn(job, settings.workers(), guard));
        idle.removeIf(worker -> worker.retireUnless(settings));
        Worker worker = idle.isEmpty() ? new Worker(settings, log) : idle.pop();
        running.add(job);
        return worker;
    }

    /** A worker that did not finish its call is in an unknown state, so it is never used again. */
    synchronized void giveBack(Job job, Worker worker, boolean finished) {
        if (finished) {
            idle.push(worker);
        } else {
            worker.kill();
        }
        running.remove(job);
        notifyAll();
    }

    synchronized List<Job> jobs() {
        return Stream.concat(running.stream(), waiting.stream()).toList();
    }

    private Job awaitTurn(Job job, int size, TerminationGuard guard) throws InterruptedException {
        waiting.add(job);
        try {
            while (waiting.peek() != job || running.size() >= size) {
                guard.check();
                // Neo4j cannot see this deadlock, since one of its two waits is for a worker.
                if (running.size() >= size && running.stream().allMatch(Job::isBlocked)) {
                    throw new CallFailure(
                            "Every worker is waiting for a lock, which this transaction may hold. Run it again.");
                }
                wait(Call.POLL_MILLIS);
            }
            return job;
        } finally {
            waiting.remove(job);
            notifyAll();
        }
    }
}
