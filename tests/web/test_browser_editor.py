"""The editor in a real browser. The figures are those of ISO 11929's example 1a."""

import tomllib

import pytest
from playwright.sync_api import expect

EXAMPLE = '''format = 1
equations = """
c  = Rn / (V * eps * f)
Rn = nb/tb - n0/t0
"""
[outputs.c]
unit = "Bq/L"
[inputs]
nb  = { counts = 2591, time = "tb" }
tb  = { value = 360, unit = "s" }
n0  = { counts = 41782, time = "t0" }
t0  = { value = 7200, unit = "s" }
V   = { value = 0.5, u = 0.005, unit = "L" }  # by pipette
eps = { value = 0.3, u_rel = 0.05 }
f   = { value = 0.6, half_width = 0.2, distribution = "rectangular" }
'''
CURVE = """format = 1
equations = "a = fit.slow"
[outputs.a]
unit = "Bq"
gross = "fit.slow"
[decay_curves.fit]
start = { value = [0, 1], unit = "h" }
time = { value = 100, unit = "s" }
counts = [100, 100]
terms.slow = 1
"""
ACTIVITY = (2591 / 360 - 41782 / 7200) / (0.5 * 0.3 * 0.6)
STATE = "(await import('/static/state.js'))"


def open_model(page, text):
    page.goto("/")
    expect(page.get_by_role("navigation")).to_be_visible()
    page.evaluate(f"async (text) => {STATE}.openModel({{text}})", text)
    page.get_by_role("link", name="Model", exact=True).click()
    expect(field(page, "Equations")).to_be_visible()


def field(page, name):
    return page.get_by_label(name, exact=True)


def view(page):
    """Return the server's view of the model, once all that was typed has been answered."""
    return page.evaluate(
        f"""async () => {{
            const {{ state }} = {STATE};
            for (let turn = 0; state.stale && turn < 1000; turn++)
                await new Promise((resolve) => setTimeout(resolve, 20));
            return state.stale ? null : state.view;
        }}"""
    )


def output(page, name="c"):
    answer = view(page)
    assert answer["error"] is None
    return answer["result"]["outputs"][name]


def test_a_model_typed_from_nothing_gives_the_standards_figures(page):
    open_model(page, "format = 1\n")
    field(page, "Equations").fill("c = Rn / (V * eps * f)\nRn = nb/tb - n0/t0")
    expect(page.locator(".editor math mfrac")).to_have_count(3)
    for count, time in (("nb", "tb"), ("n0", "t0")):
        field(page, f"Distribution of {count}").select_option("counts")
        field(page, f"Counting time of {count}").fill(time)
    values = {"V": "0,5", "eps": "0.3", "f": "0,6", "nb": "2591", "tb": "360", "n0": "41782", "t0": "7200"}
    for name, value in values.items():
        field(page, f"Value of {name}").fill(value)
    field(page, "Distribution of f").select_option("rectangular")
    field(page, "Kind of uncertainty of eps").select_option("u_rel")
    for name, amount in {"V": "0,005", "eps": "0,05", "f": "0,2"}.items():
        field(page, f"Uncertainty of {name}").fill(amount)
    page.get_by_role("button", name="Report c").click()
    for name, unit in {"V": "L", "tb": "s", "t0": "s", "c": "Bq/L"}.items():
        field(page, f"Unit of {name}").fill(unit)
    figures = output(page)
    assert figures["value"] == pytest.approx(15.4907, rel=1e-5)
    assert figures["decision_threshold"] == pytest.approx(2.3777, rel=2e-4)
    assert figures["detection_limit"] == pytest.approx(5.4202, rel=2e-4)


def test_an_error_is_marked_in_its_equation_until_it_is_repaired(page):
    open_model(page, EXAMPLE)
    field(page, "Equations").fill("c = Rn / (V * eps * f)\nRn = nb/tb - * n0/t0")
    expect(page.locator(".editor-wrong-line")).to_have_text("Rn = nb/tb - * n0/t0")
    expect(page.locator(".editor mark")).to_have_text("*")
    for tab in ("Settings", "Equations and inputs"):
        page.get_by_role("tab", name=tab).click()
        expect(page.locator(".editor").get_by_role("alert")).to_contain_text("line 2")
    assert view(page)["result"] is None
    field(page, "Equations").fill("c = Rn / (V * eps * f)\nRn = nb/tb - n0/t0")
    assert output(page)["value"] == pytest.approx(ACTIVITY)
    expect(page.locator(".editor").get_by_role("alert")).to_have_count(0)


def test_the_german_page_marks_an_error_in_its_equation_and_words_it_in_german(page):
    open_model(page, EXAMPLE)
    field(page, "Equations").fill("c = Rn / (V * eps * f)\nRn = nb/tb - * n0/t0")
    expect(page.locator(".editor mark")).to_have_text("*")
    page.get_by_role("button", name="Deutsch").click()
    expect(page.locator(".editor").get_by_role("alert")).to_contain_text("Zeile 2")
    expect(page.locator(".editor-wrong-line")).to_have_text("Rn = nb/tb - * n0/t0")
    expect(page.locator(".editor mark")).to_have_text("*")


def test_answers_during_typing_keep_the_focus_the_comma_and_the_comments(page):
    open_model(page, EXAMPLE)
    volume = field(page, "Value of V")
    volume.clear()
    for key in "0,250":
        page.keyboard.type(key)
        page.wait_for_timeout(300)
    assert output(page)["value"] == pytest.approx(2 * ACTIVITY)
    expect(volume).to_be_focused()
    expect(volume).to_have_value("0,250")
    assert "# by pipette" in view(page)["text"]


def test_undo_reaches_the_focused_field_and_a_reload_keeps_the_last_keystroke(page):
    open_model(page, EXAMPLE)
    field(page, "Value of V").fill("0,25")
    page.keyboard.press("Control+z")
    expect(field(page, "Value of V")).to_have_value("0.5")
    field(page, "Value of V").fill("2")
    page.reload()
    expect(field(page, "Value of V")).to_have_value("2")


def test_a_refused_number_keeps_the_result_stale_through_other_edits(page):
    page.expected_statuses |= {400, 422}
    open_model(page, EXAMPLE)
    field(page, "Value of V").fill("half")
    with page.expect_response(lambda response: response.url.endswith("/api/edit") and response.ok):
        field(page, "Value of eps").fill("0,6")
    page.wait_for_timeout(200)
    expect(field(page, "Value of V")).to_have_attribute("aria-invalid", "true")
    assert page.evaluate(f"async () => {STATE}.state.stale")
    page.get_by_role("button", name="Discard this entry").click()
    expect(field(page, "Value of V")).to_have_value("0.5")
    assert output(page)["value"] == pytest.approx(ACTIVITY / 2)


def test_pasted_cells_replace_a_blocks_rows_and_a_row_can_be_left_out(page):
    open_model(page, CURVE)
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    cells = "start [h]\tcounts\r\n0,5\t400\r\n1,5\t400\r\n2,5\t900\r\n"
    page.evaluate("(cells) => navigator.clipboard.writeText(cells)", cells)
    field(page, "Paste rows for fit").press("Control+v")
    expect(field(page, "fit: start [h], row 3")).to_have_value("2.5")
    field(page, "Use row 3 of fit").uncheck()
    assert output(page, "a")["value"] == pytest.approx(400 / 100)


def test_settings_and_correlations_reach_the_text_and_the_text_reaches_the_form(page):
    open_model(page, EXAMPLE)
    page.get_by_role("tab", name="Settings").click()
    field(page, "α, false detection").fill("0,01")
    field(page, "or its quantile k(1−α)").fill("3")
    page.get_by_role("button", name="Add a correlation").click()
    field(page, "First input of correlation 1").select_option("V")
    field(page, "Second input of correlation 1").select_option("eps")
    field(page, "Value of correlation 1").fill("-0,5")
    assert view(page)["error"] is None
    page.get_by_role("tab", name="Text").click()
    text = field(page, "Text of the model file")
    document = tomllib.loads(text.input_value())
    assert document["settings"] == {"k_alpha": 3}
    assert document["correlations"] == [{"between": ["V", "eps"], "r": -0.5}]
    text.fill(EXAMPLE.replace("2591", "2600"))
    page.get_by_role("tab", name="Equations and inputs").click()
    expect(field(page, "Value of nb")).to_have_value("2600")
