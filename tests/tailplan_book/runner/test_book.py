"""The book and a rerun page, built from the wheel outside the checkout, and opened in a browser."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from playwright.sync_api import sync_playwright

import sliders
from tailplan.project import DATA, ROOT
from tailplan_book import claims
from tailplan_book.runner import book, parameters

BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "google-chrome", "chromium-browser"))), None
)
#: These are quick, and always run from the wheel: the worksheets, and a chapter with claims.
ALWAYS_RUN = {"cvar-rollover", "order-sheet", "plan-order", "plan-rollover"}


@pytest.fixture(scope="module")
def site(tmp_path_factory, shared_folder):
    """Build the book. A long chapter that nbval has just run keeps the outputs of that run."""
    folder = tmp_path_factory.mktemp("site")
    (folder / "ran").mkdir()
    for path in shared_folder.glob("*.ipynb"):
        if path.stem not in ALWAYS_RUN:
            shutil.copy(path, folder / "ran")
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder],
        cwd=ROOT,
        check=True,
    )
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "installed")

    def python(*arguments):
        env = os.environ | {"PYTHONPATH": str(folder / "installed")}
        return subprocess.check_output([sys.executable, *arguments], cwd=folder, env=env, text=True)

    assert "installed" in python("-c", "from tailplan.project import ROOT; print(ROOT)")
    # `make book` is tried by CI itself. This is the same book, built in Jupyter Book's usual way.
    sources = folder / "installed" / "tailplan" / "_project"
    python(ROOT / "tests" / "support" / "build_book.py", "ran", "build", "-W", sources)
    (sources / "_build").rename(folder / "out")
    for name in ("one-idea", "plan-rollover"):
        python("-m", "tailplan", "run", name, "-p", "beta", "0.5", "--out", "out/runs")
    return folder / "out"


def test_the_wheel_holds_every_module_and_data_file(site):
    installed = site.parent / "installed"
    homes = {ROOT / "lib": installed, ROOT / "tools": installed}
    wanted = [homes[top] / path.relative_to(top) for top in homes for path in top.rglob("*.py")]
    data = installed / "tailplan" / "_project" / "data"
    wanted += [data / path.relative_to(DATA) for path in DATA.rglob("[!.]*")]
    assert [path for path in wanted if not path.exists()] == []


def test_the_wheel_builds_the_whole_book(site):
    assert (site / "html" / "index.html").exists()
    for name in parameters.names():
        assert "This run" in (site / "html" / "book" / "chapters" / f"{name}.html").read_text(
            "utf-8"
        )
        assert (site / "html" / "book" / "chapters" / f"{name}.html").stat().st_size < 3e6
        saved = nbformat.read(site / "html" / "book" / "chapters" / f"{name}.ipynb", 4)
        written = nbformat.read(parameters.source(name), 4)
        assert [c.source for c in saved.cells if c.cell_type == "code"] == [
            c.source for c in written.cells if c.cell_type == "code"
        ]
    summary = (site / "html" / "book" / "reproduces.html").read_text("utf-8")
    listed = sum(summary.count(f">{verdict}</span></a>") for verdict in claims.VERDICTS)
    assert listed == sum(len(claims.load(path.stem)) for path in (DATA / "claims").iterdir())


def test_a_broken_page_fails_the_build(tmp_path):
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: index\n")
    (tmp_path / "index.md").write_text("# Title\n\n[a link](nowhere.md)\n")
    for _ in range(2):  # an incremental build would pass the second time
        with pytest.raises(RuntimeError, match=r"nowhere\.md"):
            book.typeset(tmp_path, tmp_path / "out")


@pytest.fixture(scope="module")
def browser():
    if BROWSER is None and not os.environ.get("TAILPLAN_NEEDS_BROWSER"):
        pytest.skip("the browser test needs Chromium or Chrome on the PATH")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER, args=quiet)


INSPECT = r"""async () => {
  await window.MathJax?.startup?.promise;
  const main = document.querySelector("main"), copy = main.cloneNode(true);
  copy.querySelectorAll("pre, code, script, mjx-container").forEach(node => node.remove());
  return {
    rawTex: copy.textContent.match(/.{0,20}(\\[a-zA-Z(\[]|\$[^\s\d]).{0,20}/g) ?? [],
    mathErrors: main.querySelectorAll("mjx-merror, [data-mjx-error], mjx-mtext[style*=red]").length,
    badImages: [...document.images].filter(image => !image.naturalWidth || !image.alt).length,
    sideways: document.documentElement.scrollWidth > document.documentElement.clientWidth,
    links: [...document.links].map(link => link.href),
    anchors: [...document.querySelectorAll("[id]")].map(node => node.id),
  };
}"""


@pytest.fixture(scope="module")
def phone(browser):
    """Open pages offline on a phone. Each is inspected as it loads, so none has to load twice."""
    context = browser.new_context(viewport={"width": 360, "height": 740}, offline=True)
    problems, links, anchors = [], set(), {}
    context.on("requestfailed", lambda request: problems.append(f"cannot load {request.url}"))
    context.on("weberror", lambda failure: problems.append(f"script error: {failure.error}"))

    def visit(path):
        page = context.new_page()
        page.goto(path.as_uri())
        found = page.evaluate(INSPECT)
        links.update(found.pop("links"))
        anchors[path] = found.pop("anchors")
        problems.extend(f"{path.name}: {kind} {what}" for kind, what in found.items() if what)
        return page

    return SimpleNamespace(visit=visit, problems=problems, links=links, anchors=anchors)


@pytest.mark.parametrize("name", parameters.names())
def test_the_sliders_show_what_the_library_computes(phone, site, name):
    worksheet = parameters.title(name).startswith("Worksheet")
    with phone.visit(site / "html" / "book" / "chapters" / f"{name}.html") as page:
        assert sliders.check(page, name) in ((1, 2) if worksheet else (2, 3))


def test_every_page_works_offline_on_a_phone(phone, site):
    pages = {*(site / "html" / "book").rglob("*.html"), *(site / "runs").glob("*.html")}
    assert len(pages) > 15
    problems, links, anchors = phone.problems, phone.links, phone.anchors
    for path in sorted(pages - anchors.keys()):
        phone.visit(path).close()
    for link in (urlsplit(link) for link in links if link.startswith("file:")):
        target = Path(unquote(link.path))
        if not target.exists() or (link.fragment and link.fragment not in anchors[target]):
            problems.append(f"broken link to {link.geturl()}")
    assert problems == []


def test_the_first_page_opens_and_its_menu_works_on_a_phone(browser, site):
    page = browser.new_context(viewport={"width": 360, "height": 740}, offline=True).new_page()
    page.goto((site / "html" / "index.html").as_uri())
    page.wait_for_url("**/book/index.html")
    page.locator(".primary-toggle:visible").click()
    page.locator("a:visible", has_text="Notation").first.click()
    page.wait_for_url("**/notation.html")
    assert page.locator("h1").first.inner_text().startswith("Notation")


@pytest.mark.parametrize("name", ["one-idea", "plan-rollover"])
def test_a_reruns_sliders_work_too_in_the_dark(browser, site, name):
    page = browser.new_context(color_scheme="dark", offline=True).new_page()
    page.goto((site / "runs" / f"{name}.html").as_uri())
    assert "-p beta 0.5" in page.locator(".tp-command").inner_text()
    assert sliders.check(page, name)
    ink = page.evaluate("Bokeh.index.roots.find(v => v.model.below).model.below[0].axis_line_color")
    assert ink == "rgb(255, 255, 255)"


def test_the_checks_are_folded_and_can_be_filtered(browser, site):
    page = browser.new_context(offline=True).new_page()
    page.goto((site / "html" / "book" / "reproduces.html").as_uri())
    shown = page.locator(".tp-claims tbody tr:visible")
    assert shown.count() == 0
    page.get_by_text("Every check, one by one").click()
    page.get_by_label("Verdict").select_option("not reproducible")
    every = [each for path in (DATA / "claims").iterdir() for each in claims.load(path.stem)]
    assert shown.count() == sum(each.verdict == "not reproducible" for each in every)
    page.get_by_label("Words to find").fill("figure 3.18")
    assert shown.count() >= 1
    assert all("Figure 3.18" in words for words in shown.all_inner_texts())


def test_without_scripts_a_still_picture_remains(browser, site):
    page = browser.new_context(java_script_enabled=False, offline=True).new_page()
    for path in "index", "chapters/one-idea":
        page.goto((site / "html" / "book" / f"{path}.html").as_uri())
        assert page.locator(".tp-live img").first.is_visible()
        assert not page.locator(".tp-live input").first.is_visible()
        assert "tailplan run one-idea" in page.locator(".tp-command").inner_text()
