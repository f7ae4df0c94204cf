from pathlib import Path

from radlimits.base.language import option, speaking
from radlimits.web.guards import speaking_for

MODEL = (Path(__file__).parents[2] / "examples" / "alpha-in-water.toml").read_text("utf-8")


def message(answer):
    return answer.json()["error"]["message"]


def test_a_refusal_is_in_the_language_of_the_query_or_the_body(client):
    assert message(client.get("/api/files/a.toml?language=de")) == "a.toml: Diese Datei gibt es nicht."
    assert message(client.get("/api/files/a.toml")) == "a.toml: there is no such file."
    assert message(client.get("/api/nothing?language=de")).startswith("Die Route GET /api/nothing ")
    assert message(client.post("/api/open?language=de", content="{}")).startswith("Senden Sie JSON")
    assert "endet auf" in message(client.put("/api/files/a.txt", json={"text": "", "language": "de"}))
    assert "einer dieser Werte" in message(client.post("/api/jobs", json={"kind": "x", "language": "de"}))


def test_a_malformed_request_is_refused_in_german_with_its_field(client):
    def refused(**fields):
        return message(client.post("/api/view", json={"language": "de", **fields}))

    assert "„text“ fehlt" in refused()
    assert "Schlüssel „txet“" in refused(txet="")
    assert refused(text=1).startswith("text: Die Anfrage")
    assert "Expected" not in refused(text=1)
    listed = client.post("/api/view?language=de", json=[])
    assert message(listed) == "Die Anfrage ist kein JSON-Objekt."


def test_an_unknown_language_is_refused(client):
    for language in ("fr", ["de"]):
        assert client.post("/api/evaluate", json={"text": MODEL, "language": language}).status_code == 400


def test_a_job_and_its_report_keep_the_language_of_the_request_that_started_it(client):
    _, status = client.finished(kind="report", language="de")
    assert status["error"]["message"].startswith("Geben Sie das Modell")
    table = client.upload("t.csv", "nb\n2591\n")
    address, _ = client.finished(kind="batch", source={"text": MODEL}, table=table, language="de")
    assert 'lang="de"' in client.get(f"{address}/report").text


def test_an_option_is_spelled_as_a_field_whatever_the_terminal_speaks():
    with speaking("de", lambda *_: "--flag"), speaking_for({}):
        assert option("sheet") == '"sheet"'
        assert option("dates", "dmy") == '"dates": "dmy"'
        assert option("columns", "V", key="Volume") == '"columns": {"Volume": "V"}'
