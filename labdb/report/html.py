"""A report as one HTML file that needs nothing else, and prints well."""

from base64 import b64encode
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from labdb.report.document import SIMULATED, Document
from labdb.report.style import Plot


def _image(plot: Plot) -> str:
    return f"data:image/svg+xml;base64,{b64encode(plot.render('svg')).decode()}"


def to_html(document: Document) -> str:
    loader = FileSystemLoader(Path(__file__).parent / "templates")
    pages = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    numbers = document.numbers()
    return pages.get_template("report.html").render(
        document=document,
        banner=SIMULATED,
        image=_image,
        kind=lambda part: type(part).__name__,
        number=lambda part: numbers[id(part)],
    )
