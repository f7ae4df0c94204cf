"""The tab Samples in a real browser."""

import re
import shutil
from pathlib import Path

import polars as pl
import pytest
from playwright.sync_api import expect

EXAMPLE_1A = Path(__file__).parents[2] / "examples" / "alpha-in-water.toml"
GERMAN_TABLE = "Probe;nb;V [mL]\r\nMühle;2591;500,0\r\nBach;viele;500,0\r\n<b>See</b>;2100;250,5\r\n"


def test_a_german_csv_with_a_bad_row_gives_results_for_the_others(page, server):
    shutil.copy(EXAMPLE_1A, server.folder)
    page.goto("/")
    page.get_by_role("button", name=EXAMPLE_1A.name).click()
    page.wait_for_url("**/#model")
    page.get_by_role("link", name="Samples").click()
    file = {"name": "proben.csv", "mimeType": "text/csv", "buffer": GERMAN_TABLE.encode("cp1252")}
    page.get_by_label("Drop a table of samples").set_input_files(file)

    expect(page.get_by_role("heading", name="3 in all, 1 failed")).to_be_visible()
    expect(page.get_by_role("row", name="V [mL] V")).to_be_visible()
    expect(page.get_by_role("row").filter(has_text="viele")).to_contain_text("3Bachnb")
    expect(page.get_by_role("row").filter(has_text="Mühle")).to_contain_text("15.5 ± 7.0")
    expect(page.get_by_role("cell", name="<b>See</b>")).to_be_visible()

    page.get_by_label("Format of the results").select_option("CSV, decimal comma")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download results").click()
    assert download.value.suggested_filename == "proben-results.csv"
    results = pl.read_csv(download.value.path(), separator=";", decimal_comma=True)
    assert results["c.value"][:2].to_list() == [pytest.approx(15.4907, abs=1e-4), None]

    page.reload()
    with page.expect_download() as download:
        page.get_by_role("button", name="Report (HTML)").click()
    assert re.search(r"(?s)Mühle.*15\.5\s±\s7\.0", download.value.path().read_text(encoding="utf-8"))
    expect(page.get_by_text(f"Model: {EXAMPLE_1A.name}")).to_be_visible()
