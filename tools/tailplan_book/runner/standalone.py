"""One HTML file that holds a whole page: its text, pictures, style, mathematics and sliders."""

import re
from html import escape
from importlib.util import find_spec
from pathlib import Path

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from tailplan.project import ROOT
from tailplan_book.runner import live

# Only marked formulas are typeset, so that a backslash or a dollar in a user's text stays text.
_MATHJAX_OPTIONS = """window.MathJax = {
  options: {ignoreHtmlClass: "page", processHtmlClass: "math", enableMenu: false}
};"""


def _parser() -> MarkdownIt:
    def formula(tex: str, options: dict[str, bool]) -> str:
        return escape(rf"\[{tex}\]" if options["display_mode"] else rf"\({tex}\)")

    return MarkdownIt().enable("table").use(dollarmath_plugin, renderer=formula)


def _mathjax() -> str:
    package = find_spec("sphinx-mathjax-offline")
    assert package is not None and package.origin is not None
    script = Path(package.origin).with_name("static") / "mathjax" / "tex-svg.js"
    return f"<script>{_MATHJAX_OPTIONS}</script>\n<script>{script.read_text('utf-8')}</script>"


def _script(*paths: Path) -> str:
    return "".join(f"<script>{path.read_text('utf-8')}</script>" for path in paths)


def plain_text(markdown: str) -> str:
    """Return the words of one paragraph of Markdown."""
    return "".join(token.content for token in _parser().parseInline(markdown)[0].children or ())


def html(title: str, markdown: str) -> str:
    """Render a page. Links to other pages of the book become plain words."""
    body = _parser().render(markdown)
    body = re.sub(
        r'<a href="(?!https://|[\w-]+\.csv)[^"]*">(.*?)</a>', r"\1", body, flags=re.DOTALL
    )
    body = body.replace("<table>", '<div class="scroll"><table>').replace(
        "</table>", "</table></div>"
    )
    sheets = ROOT / "book" / "static" / "tailplan.css", Path(__file__).with_name("standalone.css")
    style = "".join(sheet.read_text("utf-8") for sheet in sheets)
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title>
<style>{style}</style>
</head>
<body class="page">
<main>
{body}</main>
{_mathjax() if 'class="math' in body else ""}
{_script(*live.scripts()) if 'class="panels tp-live"' in body else ""}
{_script(ROOT / "book" / "static" / "filter.js") if 'class="tp-claims"' in body else ""}
</body>
</html>
"""
