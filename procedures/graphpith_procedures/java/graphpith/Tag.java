package graphpith;

/** The byte before each value on the pipe. {@code worker/wire.py} specifies what follows it. */
final class Tag {
    static final byte NULL = '0';
    static final byte BOOLEAN = '?';
    static final byte INTEGER = 'i';
    static final byte FLOAT = 'f';
    static final byte STRING = 's';
    static final byte BYTES = 'b';
    static final byte LIST = 'l';
    static final byte MAP = 'm';
    static final byte TEMPORAL = 't';
    static final byte POINT = 'p';
    static final byte NODE = 'n';
    static final byte RELATIONSHIP = 'r';
    static final byte INTEGERS = 'I';
    static final byte FLOATS = 'F';
    static final byte STRINGS = 'S';
    static final byte NODES = 'N';
    static final byte TABLE = 'T';

    private Tag() {}
}
