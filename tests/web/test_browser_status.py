"""Invalid results and example values, as a user sees them in a browser."""

from playwright.sync_api import expect

from radlimits.api.methods import method_text


def open_method(page, name, language="en"):
    page.add_init_script(f"localStorage.setItem('radlimits.language', '{language}')")
    page.goto("/")
    expect(page.get_by_role("navigation")).to_be_visible()
    script = "async (text) => { await (await import('/static/state.js')).openModel({text}); location.hash = '#model'; }"
    page.evaluate(script, method_text(name))
    return page.locator("article.output")


def test_a_value_is_an_example_until_it_is_typed_or_kept(page):
    result = open_method(page, "wipe-test")
    expect(result).to_contain_text("nb, tb, n0, t0, S, eps_i, eps_s, F: made up")
    page.get_by_label("Value of nb", exact=True).fill("700")
    expect(page.locator(".editor-example")).to_have_count(7)
    expect(result.locator(".output-statement")).to_contain_text("Example: ")
    for name in ("tb", "n0", "t0", "S", "eps_i", "eps_s", "F"):
        (button := page.get_by_role("button", name=f"Keep {name} as my own")).click()
        expect(button).to_have_count(0)
    expect(result).to_have_attribute("data-status", "valid")


def test_a_finding_is_accepted_for_one_measurement_and_its_report(page):
    result = open_method(page, "wipe-test")
    page.get_by_label("Value of nb", exact=True).fill("0")
    expect(result).to_contain_text("Invalid: nb (gross counts of the wipe) is far below")
    expect(page.locator(".budget, .limits")).to_have_count(0)
    page.get_by_role("button", name="Accept far-below-zero with a reason").click()
    page.get_by_label("Reason", exact=True).fill("<b>Lead castle")
    page.get_by_role("button", name="Accept", exact=True).click()
    expect(result).to_contain_text("far-below-zero: <b>Lead castle")
    page.reload()
    expect(result).to_contain_text("far-below-zero: <b>Lead castle")
    page.get_by_role("button", name="Download").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Report (HTML)").click()
    assert "Reason: &lt;b&gt;Lead castle" in download.value.path().read_text(encoding="utf-8")
    page.get_by_label("Value of nb", exact=True).fill("1")
    expect(result).to_have_attribute("data-status", "invalid")


def test_the_german_page_refuses_a_point_before_thousands_and_words_the_reason(page):
    page.expected_statuses.add(400)
    result = open_method(page, "wipe-test", "de")
    count = page.get_by_label("Wert von nb", exact=True)
    count.fill("1.200")
    expect(page.locator(".editor-problem")).to_contain_text("Schreiben Sie 1,2 oder 1200")
    count.fill("0")
    expect(result).to_contain_text("Ungültig: nb (gross counts of the wipe) liegt weit unter")


def test_the_settings_show_the_defaults_that_are_in_force(page):
    open_method(page, "wipe-test")
    page.get_by_role("tab", name="Settings").click()
    settings = page.evaluate("async () => (await import('/static/state.js')).state.view.result.settings")
    for label, key in (
        ("Decision rule", "rule"),
        ("Low counts", "low_counts"),
        ("Edition of ISO 11929", "edition"),
    ):
        expect(page.get_by_role("combobox", name=label)).to_have_value(str(settings[key]))
