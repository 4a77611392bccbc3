/**
 * The {@code pith.*} procedures: a relay between Cypher and a pool of Python workers, with no method in it.
 *
 * <p>A procedure hands its map to a {@link graphpith.Call}, which borrows a {@link graphpith.Worker} from the
 * {@link graphpith.Pool} and runs the worker's statements in the caller's transaction until the rows arrive.
 * The protocol is specified in {@code worker/wire.py} and {@code worker/channel.py}.
 */
package graphpith;
