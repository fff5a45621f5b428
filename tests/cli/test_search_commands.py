from tests.cli.running import invoke, rows
from tests.service.support import MORNING


def test_searches_are_saved_and_their_messages_compared(tmp_path):
    def run(*arguments, status=0):
        return rows(invoke("--home", tmp_path, "--json", *arguments), status)

    run("init", "--participant", "3-120")
    run("import", *MORNING)
    found = run("search", "negócio:20,60", "--direction", "in", "--save", "Vale")
    assert run("searches") == [{"name": "Vale", "query": "negócio:20,60 direction:in"}]
    assert run("search", "--saved", "vale") == found
    newer, older = (row["seq"] for row in found)
    pairs = {row["path"]: (row["left"], row["right"]) for row in run("compare", older, newer)}
    assert pairs["GvUpInf/Qty/Unit"] == ("500", "900")
    assert run("compare", older, older) == []
    assert "500 VALE3" in run("show", older)[0]["summary"]
    assert run("searches", "--remove", "Vale") == []
    assert run("search", "--saved", "Vale", status=1) == []
