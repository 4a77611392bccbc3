package graphpith;

import graphpith.Records.Plugin;
import graphpith.Records.Progress;
import graphpith.Records.Run;
import graphpith.Records.Version;
import java.util.Map;
import java.util.stream.Stream;
import org.neo4j.procedure.Description;
import org.neo4j.procedure.Mode;
import org.neo4j.procedure.Name;
import org.neo4j.procedure.Procedure;

/** The procedures that are not tasks. */
public class HousekeepingProcedures extends Relay {
    @Procedure(name = "pith.plugins", mode = Mode.READ)
    @Description("Lists the methods that Cypher can name, with their options.")
    public Stream<Plugin> plugins() {
        return call("plugins", Map.of(), Plugin::new);
    }

    @Procedure(name = "pith.runs", mode = Mode.READ)
    @Description("Lists the results that are written in this database.")
    public Stream<Run> runs() {
        return call("runs", Map.of(), Run::new);
    }

    @Procedure(name = "pith.clean", mode = Mode.WRITE)
    @Description("Removes every written result, or those with a given prefix, task or algorithm, and lists them.")
    public Stream<Run> clean(@Name(value = MAP, defaultValue = "{}") Map<String, Object> map) {
        return call("clean", map, Run::new);
    }

    @Procedure(name = "pith.version", mode = Mode.READ)
    @Description("Returns the versions of graphpith, this jar and Python, which shows that a worker can start.")
    public Stream<Version> version() {
        return call("version", Map.of(), Version::new);
    }

    /** Needs no worker, so it answers when all are busy. */
    @Procedure(name = "pith.listProgress", mode = Mode.READ)
    @Description("Lists the calls that are running or waiting in this database, and how far they have come.")
    public Stream<Progress> listProgress() {
        return Pool.SHARED.jobs().stream()
                .filter(job -> job.database.equals(database.databaseName()))
                .map(Job::progress);
    }
}
