import gzip

import pytest

import graphpith
from graphpith import Point, Temporal, UsageError
from tests.support.files import by_key, labelled, pairs, saved


@pytest.fixture
def folder(tmp_path):
    def read(**files):
        for name, text in files.items():
            saved(tmp_path, text, name + (".csv" if isinstance(text, str) else ".csv.gz"))
        saved(tmp_path, "Import it, then delete it.", "README")
        return graphpith.read(tmp_path)

    return read


@pytest.mark.parametrize(
    ("heading", "cell", "value"),
    [
        ("x", "007", "007"),
        ("x", " a ", " a "),
        ("x", '""', ""),
        ("x:INT", "7", 7),
        ("x:float", "7", 7.0),
        ("x:boolean", "TRUE", True),
        ("x:string[]", "a;b", ("a", "b")),
        ("x:long[]", '""', ()),
        ("x:byte[]", "1;-1", b"\x01\xff"),
        ("x:date[]", "2020-01-02;2021-W01", (Temporal("date", "2020-01-02"), Temporal("date", "2021-W01"))),
        ("x:datetime{timezone:Asia/Tokyo}", "2020-01-02T03:04", Temporal("datetime", "2020-01-02T03:04[Asia/Tokyo]")),
        ("x:time{timezone:+02:00}", "03:04Z", Temporal("time", "03:04Z")),
        ("x:point{crs:WGS-84}", '"{latitude:1, longitude:2}"', Point(4326, (2, 1))),
        ("x:point", "\"{x:1, y:2, z:3, crs:'cartesian-3d'}\"", Point(9157, (1, 2, 3))),
    ],
)
def test_typed_values(folder, heading, cell, value):
    graph = folder(nodes=f":ID,{heading},skip:IGNORE\n1,{cell},x\n2,,x\n")
    assert (list(graph.node_properties), by_key(graph, "x")) == (["x"], {1: value})
    assert type(by_key(graph, "x")[1]) is type(value)


def test_id_spaces_that_overlap_prefix_the_keys(folder):
    graph = folder(
        films="film:ID(Film){label: Film, id-type: long},:LABEL\n1,Old;Good\n",
        people="person:ID(Person)\n1\n",
        roles=":TYPE,:END_ID(Film),:START_ID(Person)\nIN,1,1\n",
    )
    assert (pairs(graph), graph.types.to_list(), graph.key_name) == ([("Person:1", "Film:1")], ["IN"], None)
    assert labelled(graph) == {"Film": ["Film:1"], "Old": ["Film:1"], "Good": ["Film:1"]}
    assert (by_key(graph, "film"), by_key(graph, "person")) == ({"Film:1": 1}, {"Person:1": "1"})


def test_header_files_parts_and_other_delimiters(folder):
    graph = folder(
        people_header="name:ID|age:int\n",
        people_part1="#a|1\n",
        people_part2=gzip.compress(b"b|2\n"),
        knows="\ufeff:START_ID; :END_ID\r\n#a; b\r\n",
    )
    assert (pairs(graph), by_key(graph, "age"), graph.key_name) == ([("#a", "b")], {"#a": 1, "b": 2}, "name")


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a": ":ID\n1\n", "b": ":ID\n2\n1\n"}, r"b\.csv, line 3: the id '1' is a second node's"),
        ({"a": ":ID\n1\n", "r": ":START_ID,:END_ID\n1,1\n1,9\n"}, r"r\.csv, line 3: the id '9' is in no file"),
        ({"a": ":ID,x:int\n1,2\n2,two\n"}, "line 3: 'two' is not of the type int"),
        ({"a": ":ID,x:date\n1,24/08/2017\n"}, "line 2: '24/08/2017' is not of the type date"),
        ({"a": ":ID,x:dubble\n1,2\n"}, "Did you mean 'double'"),
        ({"a": ":ID\n1\n", "stray": "1,2\n"}, r"stray\.csv has no header"),
        ({"edges": "source,target\n1,2\n"}, "--nodes"),
    ],
)
def test_a_bad_folder_is_refused_with_its_cause(folder, files, message):
    with pytest.raises(UsageError, match=message):
        folder(**files)
