package graphpith;

/** Ends one call. It has no cause attached, because Neo4j shows only the message of the innermost one. */
final class CallFailure extends RuntimeException {
    private static final long serialVersionUID = 1;

    CallFailure(String format, Object... arguments) {
        super(format.formatted(arguments));
    }
}
