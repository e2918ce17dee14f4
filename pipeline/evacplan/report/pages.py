"""Filling a template of `page/`. Each page is one file that needs no network."""

from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from evacplan.support.disk import writing
from evacplan.support.wording import counted, duration

REPORT_FILE = "report.html"
MAX_ROWS = 2500
"""The most rows of one table. Its CSV file has them all."""


def render(template: str, path: Path, **values: Any) -> None:
    plotly = files("plotly").joinpath("package_data", "plotly.min.js").read_text("utf-8")
    page = _pages().get_template(template).render(values, plotly=Markup(plotly), max_rows=MAX_ROWS)
    with writing(path) as partial:
        partial.write_text(page, encoding="utf-8", newline="\n")


@cache
def _pages() -> Environment:
    pages = Environment(
        loader=PackageLoader("evacplan.report", "page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    pages.filters |= {"duration": duration, "counted": counted, "number": "{:,.0f}".format}
    pages.filters["clock"] = lambda s: "never" if s is None else f"{s // 60:.0f}:{s % 60:02.0f}"
    return pages
