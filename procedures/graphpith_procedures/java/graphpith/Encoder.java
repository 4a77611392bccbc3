package graphpith;

import java.lang.reflect.Array;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetTime;
import java.time.ZonedDateTime;
import java.time.temporal.TemporalAmount;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.neo4j.graphdb.Entity;
import org.neo4j.graphdb.Node;
import org.neo4j.graphdb.spatial.Point;

/** Turns Neo4j's values into a frame for a worker. */
final class Encoder {
    private static final int LARGEST_FRAME = Integer.MAX_VALUE - 8;
    private static final Map<Class<?>, String> TEMPORAL_KINDS = Map.of(
            LocalDate.class, "date",
            OffsetTime.class, "time",
            LocalTime.class, "localtime",
            ZonedDateTime.class, "datetime",
            LocalDateTime.class, "localdatetime");

    private ByteBuffer buffer = ByteBuffer.allocate(1024).order(ByteOrder.LITTLE_ENDIAN);

    static ByteBuffer frame(Object... message) {
        Encoder encoder = new Encoder();
        encoder.buffer.position(Integer.BYTES);
        encoder.write(Arrays.asList(message));
        return encoder.buffer.putInt(0, encoder.buffer.position() - Integer.BYTES).flip();
    }

    @SuppressWarnings("removal")
    private void write(Object value) {
        if (value == null) {
            begin(Tag.NULL, 0);
        } else if (value instanceof Boolean truth) {
            begin(Tag.BOOLEAN, 1).put((byte) (truth ? 1 : 0));
        } else if (value instanceof Double || value instanceof Float) {
            begin(Tag.FLOAT, Double.BYTES).putDouble(((Number) value).doubleValue());
        } else if (value instanceof Number integer) {
            begin(Tag.INTEGER, Long.BYTES).putLong(integer.longValue());
        } else if (value instanceof String || value instanceof Character) {
            writeBytes(Tag.STRING, value.toString().getBytes(StandardCharsets.UTF_8));
        } else if (value instanceof byte[] bytes) {
            writeBytes(Tag.BYTES, bytes);
        } else if (value instanceof long[] integers) {
            writeIntegers(integers);
        } else if (value instanceof List<?> list) {
            writeList(list);
        } else if (value.getClass().isArray()) {
            writeList(IntStream.range(0, Array.getLength(value)).mapToObj(i -> Array.get(value, i)).toList());
        } else if (value instanceof Map<?, ?> map) {
            writeParts(Tag.MAP, List.copyOf(map.keySet()), Arrays.asList(map.values().toArray()));
        } else if (value instanceof Entity entity) {
            begin(entity instanceof Node ? Tag.NODE : Tag.RELATIONSHIP, Long.BYTES).putLong(entity.getId());
        } else if (value instanceof Point point) {
            writeParts(Tag.POINT, point.getCRS().getCode(), point.getCoordinate().getCoordinate());
        } else {
            writeParts(Tag.TEMPORAL, temporalKind(value), value.toString());
        }
    }

    private static String temporalKind(Object value) {
        String kind = value instanceof TemporalAmount ? "duration" : TEMPORAL_KINDS.get(value.getClass());
        if (kind == null) {
            throw new CallFailure("Paths and vectors cannot be passed to graphpith. Pass lists instead.");
        }
        return kind;
    }

    private void writeList(List<?> items) {
        int size = items.size();
        if (allAre(Long.class, items)) {
            writeIntegers(items.stream().mapToLong(Long.class::cast).toArray());
        } else if (allAre(Double.class, items)) {
            begin(Tag.FLOATS, Integer.BYTES + (long) Double.BYTES * size).putInt(size);
            items.forEach(item -> buffer.putDouble((Double) item));
        } else if (allAre(String.class, items) && items.stream().allMatch(item -> ((String) item).indexOf(0) < 0)) {
            String joined = String.join("\0", items.toArray(new String[size]));
            writeBytes(Tag.STRINGS, joined.getBytes(StandardCharsets.UTF_8));
        } else {
            begin(Tag.LIST, Integer.BYTES).putInt(size);
            items.forEach(this::write);
        }
    }

    private void writeIntegers(long[] integers) {
        begin(Tag.INTEGERS, Integer.BYTES + (long) Long.BYTES * integers.length).putInt(integers.length);
        buffer.asLongBuffer().put(integers);
        buffer.position(buffer.position() + Long.BYTES * integers.length);
    }

    private static boolean allAre(Class<?> type, List<?> items) {
        for (Object item : items) {
            if (!type.isInstance(item)) {
                return false;
            }
        }
        return !items.isEmpty();
    }

    private void writeParts(byte tag, Object first, Object second) {
        begin(tag, 0);
        write(first);
        write(second);
    }

    private void writeBytes(byte tag, byte[] bytes) {
        begin(tag, Integer.BYTES + (long) bytes.length).putInt(bytes.length).put(bytes);
    }

    /** Writes a tag, and makes room for the bytes that follow it. */
    private ByteBuffer begin(byte tag, long bytes) {
        long needed = buffer.position() + 1 + bytes;
        if (needed > LARGEST_FRAME) {
            throw new CallFailure("A statement returned more than 2 GB. Select less, or use the command line.");
        }
        if (needed > buffer.capacity()) {
            int capacity = (int) Math.min(LARGEST_FRAME, 2 * needed + 64);
            buffer = ByteBuffer.allocate(capacity).order(ByteOrder.LITTLE_ENDIAN).put(buffer.flip());
        }
        return buffer.put(tag);
    }
}
