"""What one run is made from, and how a change to that is noticed."""

import hashlib
import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Self

import numpy as np

from evacplan.errors import EvacuationError, InputError
from evacplan.maps.source import map_of
from evacplan.methods import name_for, options_for
from evacplan.scenario.schema import Scenario
from evacplan.store.inputs import VERSIONS_FILE
from evacplan.store.result_files import read_json, write_json
from evacplan.store.run_folder import WORK, is_whole
from evacplan.support.cache import cache_key, file_sha256
from evacplan.support.confinement import named_file
from evacplan.support.context import Context, TimeBudget
from evacplan.support.disk import writing
from evacplan.support.journal import STEP_SUFFIX, Journal, journalling
from evacplan.support.limits import MAX_SEED
from evacplan.support.progress import log
from evacplan.support.release import versions
from evacplan.support.wording import listed

Inputs = dict[str, Any]
"""Whatever decides a result, by the word that a message has for it."""


@dataclass(frozen=True)
class Job:
    """One method on one scenario, under one seed and time limit."""

    scenario: Scenario
    method: str
    seed: int
    time_limit_s: float | None = None

    @classmethod
    def checked(
        cls, scenario: Scenario, method: str | None, seed: int, time_limit_s: float | None
    ) -> Self:
        """A job from a user's arguments. Raises `InputError` for one that will not do."""
        if not isinstance(seed, Integral) or not 0 <= int(seed) <= MAX_SEED:
            raise InputError(
                f"The seed must be a whole number from 0 to {MAX_SEED}, but is {seed!r}."
            )
        if time_limit_s is not None and not (isinstance(time_limit_s, Real) and time_limit_s > 0):
            raise InputError(f"The time limit must be above 0 seconds, but is {time_limit_s!r}.")
        limit_s = None if time_limit_s is None else min(float(time_limit_s), 1e12)
        return cls(scenario, name_for(scenario, method), int(seed), limit_s)

    def context(self) -> Context:
        """A fresh context for this job. Its time budget runs from now."""
        return Context(np.random.default_rng([self.seed, 1]), TimeBudget.after(self.time_limit_s))

    def inputs(self, map_sha256: str | None = None) -> Inputs:
        """Digests of all that decides the result.

        The files that the scenario names have been read into it, all but the maps and terrain.
        """
        scenario, own = self.scenario, versions()
        rows = scenario.households.rows if scenario.households else []
        # An origin's curve takes the scenario's warning time only if it states none.
        stated = [s.departures and sorted(s.departures.model_fields_set) for s in scenario.starts]
        digest = hashlib.sha256(repr((scenario.title, stated)).encode())
        digest.update(scenario.model_dump_json(exclude={"method"}).encode())
        for table in (options_for(scenario, self.method), *rows):
            digest.update(table.model_dump_json().encode())
        files = [
            scenario.network.footways,
            scenario.walking.elevation and scenario.walking.elevation.file,
        ]
        for path in (named_file(scenario.path.parent, name) for name in files if name):
            digest.update(file_sha256(path).encode() if path.is_file() else b"")
        return {
            "scenario": digest.hexdigest(),
            "map": map_sha256 or file_sha256(map_of(scenario)),
            "method": self.method,
            "seed": self.seed,
            "time limit": self.time_limit_s,
            "software": cache_key(own["source"], own["eclipse-sumo"]),
        }


def inputs_of(folder: Path) -> Inputs | None:
    """Of the finished run in `folder`, if there is one."""
    with suppress(InputError, KeyError, TypeError):
        if is_whole(folder):
            return dict(read_json(folder / VERSIONS_FILE)["inputs"])
    return None


@contextmanager
def keeping_steps(
    folder: Path, inputs: Inputs, budget: TimeBudget, *, resume: bool, can_resume: bool
) -> Iterator[Journal]:
    """Keep a run's steps in its claimed folder until it has ended, with a plan or without.

    Each set of inputs has its own steps, so a mistyped command spoils none.
    """
    work = folder / WORK / cache_key(inputs)
    if resume:
        _say_what_is_reused(folder, work, inputs)
    else:
        shutil.rmtree(work, ignore_errors=True)
    try:
        with writing(work / "inputs.json") as partial:
            write_json(inputs, partial)
        with journalling(work, budget) as journal:
            yield journal
    except BaseException as error:
        if isinstance(error, InputError | EvacuationError) or not (can_resume and _steps(work)):
            shutil.rmtree(work, ignore_errors=True)
            with suppress(OSError):
                work.parent.rmdir()
        else:
            error.add_note("The finished steps are kept. To go on, add --resume.")
        raise
    shutil.rmtree(work.parent, ignore_errors=True)


def _steps(work: Path) -> int:
    return sum(not path.name.startswith(".") for path in work.rglob(f"*{STEP_SUFFIX}"))


def _say_what_is_reused(folder: Path, work: Path, inputs: Inputs) -> None:
    if work.exists():
        log.info("Resuming, with %d saved steps", _steps(work))
        return
    earlier = [inputs_of(folder)]
    for path in work.parent.glob("*/inputs.json"):
        with suppress(ValueError):
            earlier.append(json.loads(path.read_bytes()))
    changes = [[key for key in inputs if own.get(key) != inputs[key]] for own in earlier if own]
    if changed := min(changes, key=len, default=None):
        log.warning(
            f"The work in {folder} was done before the {listed(changed, 6)} changed. None of it is "
            "used, and the run starts again."
        )
