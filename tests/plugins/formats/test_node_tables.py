import pytest

from graphpith import UsageError
from tests.support.files import by_key, labelled, read_content, saved


@pytest.fixture
def with_nodes(tmp_path):
    def read(*tables, edges="source,target\nann,bob\nbob,cy\n", **options):
        paths = [saved(tmp_path, table, f"nodes{place}.csv") for place, table in enumerate(tables)]
        return read_content(tmp_path, edges, nodes=paths, **options)

    return read


def test_a_table_adds_labels_properties_and_isolated_nodes(with_nodes):
    graph = with_nodes("Label,Id,labels,age\nAnn,ann,Person;Admin,30\nDee,dee,:Person,\n")
    assert graph.keys.tolist() == ["ann", "bob", "cy", "dee"]
    assert labelled(graph) == {"Person": ["ann", "dee"], "Admin": ["ann"]}
    assert by_key(graph, "Label") == {"ann": "Ann", "dee": "Dee"}
    assert by_key(graph, "age") == {"ann": 30}
    assert graph.key_name == "id"


def test_several_rows_for_a_node_give_a_sorted_list(with_nodes):
    graph = with_nodes("who,era,age\nann,new,3\nann,late,3\nbob,old,4\n", "who,era\nbob,early\n")
    assert by_key(graph, "era") == {"ann": ("late", "new"), "bob": ("early", "old")}
    assert by_key(graph, "age") == {"ann": 3, "bob": 4}


@pytest.mark.parametrize(
    "table",
    [
        "ann,30\nbob,40\n",
        "\ufeffPeople\r\n\r\nname;column2;\r\n ann ;30;\r\nbob;40;\r\n",
        "# people\nID\tcolumn2\nann\t30\nbob\t40\n".encode("utf-16"),
        "About,Values\nid,column2\nann,30\nbob,40\n",
        "1,30,ann\n2,40,bob\n3,50,\\N\n",
        '"","who","column2"\n"1","ann",30\n"2","bob",40\n',
    ],
)
def test_forms_of_a_table(with_nodes, table):
    graph = with_nodes(table)
    assert graph.node_count == 3
    assert by_key(graph, "column2") == {"ann": 30, "bob": 40}


def test_a_bare_list_of_ids(with_nodes):
    assert with_nodes("9\n1\n", edges="1 2\n").keys.tolist() == [1, 2, 9]
    assert with_nodes("New York\nSan Jose\n", edges="New York,Rio\n").keys.tolist() == ["New York", "Rio", "San Jose"]


def test_one_text_id_makes_every_id_text(with_nodes):
    assert with_nodes("id\n007\n7\n", edges="7 8\n").keys.tolist() == ["007", "7", "8"]


def test_the_id_column_can_be_named_and_used_as_the_key(with_nodes):
    graph = with_nodes("boss,who\nbob,ann\ncy,bob\nann,cy\n", node_column="who", key="who")
    assert by_key(graph, "boss") == {"ann": "bob", "bob": "cy", "cy": "ann"}


def test_a_table_that_names_no_node_gets_a_warning(with_nodes, caplog):
    with_nodes("id,age\nx,1\n")
    assert "No id in" in caplog.text


@pytest.mark.parametrize(
    ("edges", "table", "is_doubtful"),
    [
        ("ann,bob\nbob,cy\n", "ann,30\nGrand Total,30\n", True),
        ("1,2\n2,3\n3,4\n", "1,30\nSumme,30\n", True),
        ("ann,bob\nbob,cy\n", "ann,30\ndee,30\n", False),
        ("sum,total\ntotal,sum\n", "sum,30\ntotal,30\n", False),
    ],
)
def test_a_last_row_that_may_be_a_total_gets_a_warning(with_nodes, caplog, edges, table, is_doubtful):
    with_nodes("id,age\n" + table, edges=edges)
    assert ("in the last row" in caplog.text) == is_doubtful


def test_a_row_with_no_id_gives_its_line(with_nodes):
    with pytest.raises(UsageError, match=r"nodes0\.csv, line 3: the row has no id"):
        with_nodes("id,age\nann,1\n,2\n")


def test_a_bipartite_id_goes_to_its_side(with_nodes):
    graph = with_nodes("id,age\n6,1\nsource:5,2\n", edges="5 5\n5 6\n", bipartite=True)
    assert by_key(graph, "age") == {"target:6": 1, "source:5": 2}
    with pytest.raises(UsageError, match="on both sides"):
        with_nodes("id,age\n5,1\n", edges="5 5\n", bipartite=True)
