"""Writes all the pages and plots of one run folder."""

from pathlib import Path

from evacplan.evaluation.result import Result
from evacplan.report.html import write_report
from evacplan.report.pages import REPORT_FILE
from evacplan.report.sections.buses import write_timetables
from evacplan.store.inputs import VERSIONS_FILE
from evacplan.store.result_files import read_json
from evacplan.support.disk import writing


def draw(result: Result, folder: Path) -> None:
    """Write traffic.png, convergence.png, report.html and, if there are buses, the timetables."""
    # Matplotlib takes a second to import, and a study may never draw.
    from evacplan.report.plots import plot_convergence, plot_traffic

    with writing(folder / "traffic.png") as partial:
        plot_traffic([result], partial)
    with writing(folder / "convergence.png") as partial:
        plot_convergence(result, partial)
    write_report([result], read_json(folder / VERSIONS_FILE), folder / REPORT_FILE)
    if result.metrics["buses"]:
        write_timetables(result, folder)
