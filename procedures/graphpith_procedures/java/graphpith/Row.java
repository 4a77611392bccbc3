package graphpith;

import java.util.Map;

/** One row from a worker. Each value takes the type of the column that it is put in. */
record Row(Map<String, Object> values) {
    @SuppressWarnings("unchecked")
    <T> T get(String column) {
        return (T) values.get(column);
    }
}
