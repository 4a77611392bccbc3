package graphpith;

/** Ends one call. It has no cause attached, because Neo4j shows only the message of the innermost one. */
final class CallFailure extends RuntimeException {
    private static final long serialVersionUID = 1;

    CallFailure(String format, Object... arguments) {
        super(format.formatted(arguments));
    }

    interface Waiting<T> {
        T run() throws InterruptedException;
    }

    /** Waits for something, and fails the call if its thread is interrupted. */
    static <T> T unlessInterrupted(Waiting<T> waiting) {
        try {
            return waiting.run();
        } catch (InterruptedException interruption) {
            Thread.currentThread().interrupt();
            throw new CallFailure("The call was interrupted.");
        }
    }
}
