from pathlib import Path

import polars as pl

MODEL = Path(__file__).parents[1] / "stored" / "model-1.toml"


def test_patterns_reach_into_folders_and_take_each_file_once(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("a", "b").mkdir(parents=True)
    for name, count in (("w1.csv", 531), ("w2.csv", 532), ("a/b/w3.csv", 533)):
        Path(name).write_text(f"nb\n{count}\n")
    code, _, messages = run("batch", MODEL, "w1.csv", "w*.csv", "**/w?.csv", "-o", "results.csv")
    assert code == 0, messages
    assert pl.read_csv("results.csv")["nb"].to_list() == [531, 532, 533]
