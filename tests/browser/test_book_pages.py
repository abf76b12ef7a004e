"""The book of the committed notebooks, opened from the disk with the network off."""

import shutil
from pathlib import Path
from urllib.parse import unquote, urldefrag, urlparse
from urllib.request import url2pathname

import pandas as pd
import pytest

from coastrel.cli.book.build import build_book

ROOT = Path(__file__).parents[2]
SURVEY = """async () => {
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    const all = selector => [...document.querySelectorAll(selector)];
    const prose = document.querySelector("article").cloneNode(true);
    prose.querySelectorAll("pre, code, script, .math").forEach(part => part.remove());
    return {
        links: all("a[href]").map(a => a.href),
        anchors: all("[id]").map(e => e.id),
        formulas: all(".math").length,
        faults: [
            ...all("img").filter(i => !i.naturalWidth || !i.alt).map(i => "image " + i.src),
            ...all(".math").filter(m => !m.querySelector("mjx-container")).map(m => "unset " + m.textContent),
            ...all("mjx-merror, mjx-mtext[style*=red]").map(m => "formula " + m.closest(".math").textContent),
            ...(prose.textContent.match(/.{0,20}(\\$|\\\\[a-z]{2,}|\\*\\*).{0,20}/g) || []).map(t => "markup " + t),
            ...(document.documentElement.scrollWidth > innerWidth ? ["overflow"] : []),
        ],
    };
}"""  # noqa: E501


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    out = tmp_path_factory.mktemp("my book #1")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(ROOT)
        assert build_book(out) == []
    return out


@pytest.fixture
def page(browser):
    context = browser.new_context(offline=True)
    yield context.new_page()
    context.close()


def audit(page, files):
    """Everything that is broken on these pages, and how many formulas they hold."""
    faults, surveys = [], {}
    page.route("http*://**", lambda route: route.abort())
    page.on("requestfailed", lambda request: faults.append(f"request {request.url}"))
    page.on("pageerror", lambda error: faults.append(f"script {error}"))
    for file in files:
        page.goto(file.as_uri())
        surveys[file] = page.evaluate(SURVEY)
        faults += [f"{fault} in {file.name}" for fault in surveys[file]["faults"]]
    for file, survey in surveys.items():
        for link in filter(lambda link: link.startswith("file:"), survey["links"]):
            address, anchor = urldefrag(link)
            target = Path(url2pathname(urlparse(address).path))
            anchors = surveys.get(target, {}).get("anchors", [])
            if not target.is_file() or (anchor and unquote(anchor) not in anchors):
                faults.append(f"link {link} in {file.name}")
    return faults, sum(survey["formulas"] for survey in surveys.values())


def test_no_link_image_or_formula_is_broken(page, site):
    files = [file for file in site.rglob("*.html") if "_static" not in file.parts]
    faults, formulas = audit(page, [file for file in files if file.name != "search.html"])
    assert faults == []
    assert formulas > 500


def test_the_audit_sees_each_kind_of_break(page, site, tmp_path):
    shutil.copytree(site / "_static", tmp_path / "_static")
    broken = tmp_path / "notebooks/00_start_here.html"
    broken.parent.mkdir()
    html = (site / "notebooks" / broken.name).read_text(encoding="utf-8")
    html = html.replace(r"\tag{4}", r"\nosuch").replace(r"\tag{5}", "}").replace("hides", "$x$")
    broken.write_text(html, encoding="utf-8")  # and its figures and neighbours are left behind
    faults, _ = audit(page, [broken])
    assert {fault.split()[0] for fault in faults} == {
        "request",
        "image",
        "formula",
        "markup",
        "link",
    }
    assert sum(fault.startswith("formula") for fault in faults) == 2


def test_the_gallery_shows_every_figure(page, site):
    page.goto((site / "gallery.html").as_uri())
    shown = page.eval_on_selector_all(".gallery img", "all => all.map(i => i.getAttribute('src'))")
    assert sorted(shown) == sorted(
        file.relative_to(ROOT).as_posix() for file in ROOT.glob("figures/*/*.png")
    )
    assert page.locator(".gallery.paper img").count() == len(list(ROOT.glob("figures/*/fig*.png")))


def test_one_page_has_every_table_and_each_study_its_findings_and_misprints(page, site):
    page.goto((site / "comparison.html").as_uri())
    tables = [pd.read_csv(file) for file in sorted(ROOT.glob("figures/*/comparison.csv"))]
    rows = page.locator("article table").first.locator("tbody tr").all_inner_texts()
    whole = page.locator("details", has_text="All rows").all()
    for table, row, folded in zip(tables, rows, whole, strict=True):
        kinds = table["status"].mask(table["basis"] == "inferred", "inferred " + table["status"])
        kinds = kinds.mask(table["basis"].isin(["fitted", "context"]), "uncounted")
        columns = ["agrees", "differs", "inferred agrees", "inferred differs", "uncounted"]
        assert row.split()[-5:] == [str(sum(kinds == kind)) for kind in columns]
        assert folded.locator("td:first-child").all_text_contents() == list(table["item"])
    for study in ROOT.glob("figures/[0-4]*/comparison.csv"):
        link = page.locator(f"a[href='notebooks/{study.parent.name}.html']")
        headings = page.locator("article section section:has(> h2)", has=link).locator("h3")
        for heading in ("What we found", "Misprints"):
            assert headings.filter(has_text=heading).count() == 1, study.parent.name


def test_solutions_are_folded_and_search_works(page, site):
    page.goto((site / "notebooks/00_start_here.html").as_uri())
    solution = page.locator("details", has_text="Worked solution").first
    assert not solution.locator("pre").is_visible()
    solution.locator("summary").click()
    assert solution.locator("pre").is_visible()
    page.goto((site / "search.html").as_uri() + "?q=Rosenblatt")
    page.locator("#search-results a", has_text="run-up").first.wait_for()
