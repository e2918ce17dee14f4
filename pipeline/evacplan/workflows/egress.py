"""The ways out of a scenario's streets, from the roads alone."""

from pathlib import Path

from evacplan.build.case import lay_out
from evacplan.errors import InputError
from evacplan.evaluation.egress import Egress, egress_of
from evacplan.report.egress import write_egress
from evacplan.report.pages import REPORT_FILE
from evacplan.scenario.schema import Scenario
from evacplan.store.egress import save_egress
from evacplan.store.run_folder import HIDDEN, claimed, require_own
from evacplan.support.progress import log

_MARK = f"{HIDDEN}egress"


def egress(scenario: Scenario, out: Path) -> Egress:
    """Write the tables, the layers and a page with the map into `out`."""
    require_own(out, _MARK, "survey of the ways out")
    if scenario.on_foot or (case := lay_out(scenario, seed=1).cars) is None:
        raise InputError(
            f"{scenario.path}: egress counts the ways out for cars, and nobody here drives."
        )
    log.info("Counting the ways out")
    found = egress_of(case)
    with claimed(out):
        (out / _MARK).touch()
        save_egress(found, out)
        write_egress(found, out / REPORT_FILE)
    return found
