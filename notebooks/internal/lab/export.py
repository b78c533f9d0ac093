"""Jupyter's configuration for exporting a notebook as HTML.

nbconvert's own sanitiser shows even paragraphs, headings and table headers as
raw tags. This one keeps the markup of a document, and nothing that can run.
"""

import re
from html import escape
from html.parser import HTMLParser
from typing import Any, Optional

TAGS = """a abbr b blockquote br caption code dd del details div dl dt em h1 h2 h3 h4 h5 h6 hr
    i img li ol p pre span strong sub summary sup table tbody td tfoot th thead tr ul""".split()
# For each attribute that is kept, the pattern of its harmless values.
ATTRIBUTES = {
    **dict.fromkeys("alt class colspan height id open role rowspan start title width".split(), r".*"),
    "href": r"(https?:|mailto:|#).*|[^:]*",
    "src": r"(https?:|data:image/).*|[^:]*",
    "style": r"(text-align|max-width): ?[\w%]+;?",
}


class Sanitiser(HTMLParser):
    """Writes afresh what is allowed, so that no markup is passed on as it came."""

    def __init__(self) -> None:
        super().__init__()
        self.kept: list[str] = []
        self.in_code = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, Optional[str]]]) -> None:
        self.in_code = tag in ("script", "style")
        if tag in TAGS:
            harmless = "".join(
                f' {name}="{escape(value or "")}"'
                for name, value in attrs
                if name in ATTRIBUTES and re.fullmatch(ATTRIBUTES[name], value or "", re.DOTALL)
            )
            self.kept.append(f"<{tag}{harmless}>")

    def handle_endtag(self, tag: str) -> None:
        self.in_code = False
        if tag in TAGS and tag != "br":  # A browser takes </br> for another break.
            self.kept.append(f"</{tag}>")

    def handle_data(self, data: str) -> None:
        if not self.in_code:
            self.kept.append(escape(data))


def clean_html(html: object) -> str:
    sanitiser = Sanitiser()
    sanitiser.feed(html.decode() if isinstance(html, bytes) else str(html))
    sanitiser.close()
    return "".join(sanitiser.kept)


def colour_as_go(notebook: Any, resources: Any) -> tuple[Any, Any]:
    """GoNB names no lexer, so nbconvert takes Python's unless a cell names another."""
    if notebook.metadata.get("kernelspec", {}).get("language") == "go":
        for cell in notebook.cells:
            cell.metadata.setdefault("magics_language", "go")
    return notebook, resources


config = get_config()  # Jupyter defines this for its configuration files.
config.HTMLExporter.filters = {"clean_html": clean_html}
config.HTMLExporter.preprocessors = [colour_as_go]
