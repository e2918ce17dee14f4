"""What passes between a study and its workers. It imports little, as Dask waits for that."""

import pickle
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from evacplan.errors import EvacuationError, InputError, explained

if TYPE_CHECKING:
    from evacplan.workflows.job import Job


@dataclass(frozen=True)
class InputFile:
    """A file that a case needs, with its hash."""

    path: Path
    sha256: str


@dataclass(frozen=True)
class Task:
    """All that a worker needs for a case. It names large inputs, and does not hold them."""

    scenario: InputFile
    map: InputFile
    method: str
    seed: int
    time_limit_s: float | None
    inputs: dict[str, Any]
    draws: bool

    def job(self) -> "Job":
        """The job to run. It is refused if an input has changed since the study began."""
        from evacplan.workflows.job import Job

        scenario = pickle.loads(self.scenario.path.read_bytes())
        scenario._map = self.map.path
        job = Job(scenario, self.method, self.seed, self.time_limit_s)
        if changed := [key for key, own in job.inputs().items() if own != self.inputs[key]]:
            raise InputError(f"The {changed[0]} has changed since the study began. Run it again.")
        return job


@dataclass(frozen=True)
class Failure:
    """Why a case has no result, with the exit code that a single run would have had."""

    message: str
    exit_code: int = 1

    @property
    def status(self) -> str:
        known = {EvacuationError.exit_code: "no plan", InputError.exit_code: "bad input"}
        return known.get(self.exit_code, "failed")

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        return cls(explained(error), getattr(error, "exit_code", 1))
