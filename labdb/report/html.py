"""A report as one HTML file that needs nothing else, and prints well."""

from base64 import b64encode
from collections.abc import Sequence
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from labdb.report.document import SIMULATED, Document, Section
from labdb.report.style import Plot


def _image(plot: Plot) -> str:
    return f"data:image/svg+xml;base64,{b64encode(plot.render('svg')).decode()}"


def to_html(document: Document) -> str:
    """A whole report, with its styles and figures inside it."""
    return _render("report.html", document)


def to_fragment(title: str, sections: Sequence[Section]) -> str:
    """Some sections as HTML for a page that has its own styles, such as a notebook."""
    return _render("fragment.html", Document(title, "", False, sections))


def _render(template: str, document: Document) -> str:
    loader = FileSystemLoader(Path(__file__).parent / "templates")
    pages = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    numbers = document.numbers()
    return pages.get_template(template).render(
        document=document,
        banner=SIMULATED,
        image=_image,
        kind=lambda part: type(part).__name__,
        number=lambda part: numbers[id(part)],
    )
