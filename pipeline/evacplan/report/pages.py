"""Writes an HTML page from a template in `page/`, as one file that needs no network."""

from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from evacplan.evaluation.result import STEP
from evacplan.support.disk import writing
from evacplan.support.palette import colour_of
from evacplan.support.wording import counted, duration, in_minutes, listed

REPORT_FILE = "report.html"
MAX_ROWS = 2500
"""The most rows of one table. Its CSV file has them all."""


def render(template: str, path: Path, **values: Any) -> None:
    """Fill a template with these values and write it to `path`, with Plotly embedded."""
    plotly = files("plotly").joinpath("package_data", "plotly.min.js").read_text("utf-8")
    page = _pages().get_template(template).render(values, plotly=Markup(plotly), max_rows=MAX_ROWS)
    with writing(path) as partial:
        partial.write_text(page, encoding="utf-8", newline="\n")


def rows_of(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Return the first `MAX_ROWS` rows for a template, with None for a missing value."""
    cells = table[:MAX_ROWS].astype(object)
    return list(cells.where(cells.notna(), None).to_dict("records"))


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
    pages.filters |= {"rows": rows_of, "colour": colour_of, "minutes": in_minutes, "listed": listed}
    pages.filters["steps"] = lambda cell: cell.split(STEP) if cell else []
    pages.filters["clock"] = lambda s: "never" if s is None else f"{s // 60:.0f}:{s % 60:02.0f}"
    return pages
