package graphpith;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.AbstractList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import org.neo4j.graphdb.NotFoundException;
import org.neo4j.graphdb.Result;
import org.neo4j.graphdb.Transaction;

/** Turns a worker's frame into Neo4j's values. Packed lists stay packed, so a row costs memory only when yielded. */
@SuppressWarnings("removal") // The connector reads internal ids, which are far quicker than element ids.
final class Decoder {
    private final ByteBuffer frame;
    private final Transaction transaction;

    Decoder(byte[] frame, Transaction transaction) {
        this.frame = ByteBuffer.wrap(frame).order(ByteOrder.LITTLE_ENDIAN);
        this.transaction = transaction;
    }

    Object read() {
        byte tag = frame.get();
        return switch (tag) {
            case Tag.NULL -> null;
            case Tag.BOOLEAN -> frame.get() != 0;
            case Tag.INTEGER -> frame.getLong();
            case Tag.FLOAT -> frame.getDouble();
            case Tag.STRING -> readString();
            case Tag.BYTES -> readBytes();
            case Tag.LIST -> Arrays.asList(view(frame.getInt(), index -> read()).toArray());
            case Tag.MAP -> toMap((List<?>) read(), ((List<?>) read())::get);
            case Tag.TEMPORAL -> evaluate((String) read(), read());
            case Tag.POINT -> readPoint();
            case Tag.NODE -> unlessGone(() -> transaction.getNodeById(frame.getLong()));
            case Tag.RELATIONSHIP -> unlessGone(() -> transaction.getRelationshipById(frame.getLong()));
            case Tag.INTEGERS -> readPacked(frame::getLong);
            case Tag.FLOATS -> readPacked(frame::getDouble);
            case Tag.STRINGS -> Arrays.asList(readString().split("\0", -1));
            case Tag.NODES -> readPacked(offset -> unlessGone(() -> transaction.getNodeById(frame.getLong(offset))));
            case Tag.TABLE -> readTable();
            default -> throw new CallFailure("The worker sent a value of the unknown kind %d.", tag);
        };
    }

    private byte[] readBytes() {
        byte[] bytes = new byte[frame.getInt()];
        frame.get(bytes);
        return bytes;
    }

    private String readString() {
        return new String(readBytes(), StandardCharsets.UTF_8);
    }

    private List<Object> readPacked(IntFunction<Object> itemAtOffset) {
        int size = frame.getInt();
        int start = frame.position();
        frame.position(start + Long.BYTES * size);
        return view(size, index -> itemAtOffset.apply(start + Long.BYTES * index));
    }

    private List<Object> readTable() {
        int rows = frame.getInt();
        List<?> names = (List<?>) read();
        List<?> columns = (List<?>) read();
        return view(rows, row -> toMap(names, column -> ((List<?>) columns.get(column)).get(row)));
    }

    private Object readPoint() {
        Map<String, Object> point = new HashMap<>();
        point.put("srid", read());
        List<?> coordinates = (List<?>) read();
        point.putAll(toMap(List.of("x", "y", "z").subList(0, coordinates.size()), coordinates::get));
        return evaluate("point", point);
    }

    /** The public API has no constructor for a point or a duration, but Cypher has. */
    private Object evaluate(String function, Object argument) {
        String statement = "RETURN `%s`($argument) AS value".formatted(function.replaceAll("[^a-z]", ""));
        try (Result result = transaction.execute(statement, Map.of("argument", argument))) {
            return result.next().get("value");
        }
    }

    private static Object unlessGone(Supplier<Object> lookup) {
        try {
            return lookup.get();
        } catch (NotFoundException deleted) {
            return null;
        }
    }

    private static Map<String, Object> toMap(List<?> keys, IntFunction<Object> valueAt) {
        Map<String, Object> map = new LinkedHashMap<>();
        for (int index = 0; index < keys.size(); index++) {
            map.put((String) keys.get(index), valueAt.apply(index));
        }
        return map;
    }

    private static List<Object> view(int size, IntFunction<Object> itemAt) {
        return new AbstractList<>() {
            @Override
            public Object get(int index) {
                return itemAt.apply(index);
            }

            @Override
            public int size() {
                return size;
            }
        };
    }
}
