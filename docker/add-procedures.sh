# The official entry point sources this just before it starts Neo4j. It runs at each start, and not at build
# time, because a volume mounted at /plugins takes the place of the image's own plugins folder.
add_procedures() {
    local jar="$1" mounted="$2" folder="${NEO4J_HOME}/plugins"
    if [ -d "${mounted}" ]; then
        folder="${mounted}"
    fi
    if ! cmp --silent "${jar}" "${folder}/graphpith.jar" && ! install --mode=644 "${jar}" "${folder}"; then
        echo "graphpith: cannot write to ${folder}. Make it writable, or copy ${jar} into it." >&2
    fi
}

add_procedures /opt/graphpith/graphpith.jar /plugins
