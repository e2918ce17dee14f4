"""A study's cases, with their inputs fixed before the first of them runs."""

import hashlib
import json
import pickle
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from evacplan.errors import EvacplanError, InputError
from evacplan.maps.source import find_map
from evacplan.methods import name_for
from evacplan.scenario.schema import NetworkSpec, Scenario
from evacplan.support.cache import file_sha256
from evacplan.workflows.job import Job
from evacplan.workflows.scenarios import load_scenario
from evacplan.workflows.study.grid import Situation, Study
from evacplan.workflows.study.task import Failure, InputFile, Task


@dataclass(frozen=True)
class StudyCase:
    """One run of a study: a situation, a method and a seed, with its task or why it cannot run."""

    situation: Situation
    method: str
    seed: int
    task: Task | Failure

    @property
    def folder(self) -> Path:
        """Its run folder, relative to the study's."""
        return Path("cases", self.situation.folder, f"{self.method}-seed-{self.seed}")

    @property
    def name(self) -> str:
        return f"{self.situation.label}; {self.method}, seed {self.seed}"


def cases_of(study: Study, scratch: Path) -> list[StudyCase]:
    """All the cases of a study.

    Each situation's scenario goes into `scratch`, with the files that it names read in.
    """

    @cache
    def map_for(network: str) -> InputFile | Failure:
        spec = NetworkSpec.model_construct(**json.loads(network))
        try:
            path = find_map(spec, study.scenario.absolute())
            return InputFile(path, file_sha256(path))
        except (EvacplanError, OSError) as error:
            return Failure.of(error)

    def tasks(situation: Situation) -> Iterator[StudyCase]:
        methods, seeds = study.file.methods, study.file.seeds
        try:
            scenario = load_scenario(study.scenario, overrides=situation.settings)
        except EvacplanError as error:
            for method in methods or ["default"]:
                yield from (StudyCase(situation, method, k, Failure.of(error)) for k in seeds)
            return
        file, map_file = _pickled(scenario, scratch), map_for(scenario.network.model_dump_json())
        for method in methods or [name_for(scenario, None)]:
            for seed in seeds:
                yield StudyCase(
                    situation, method, seed, task(scenario, file, map_file, method, seed)
                )

    def task(
        scenario: Scenario, file: InputFile, map_file: InputFile | Failure, method: str, seed: int
    ) -> Task | Failure:
        if isinstance(map_file, Failure):
            return map_file
        try:
            job = Job.checked(scenario, method, seed, study.file.time_limit_s)
        except InputError as error:
            return Failure.of(error)
        inputs = job.inputs(map_file.sha256)
        return Task(file, map_file, method, seed, job.time_limit_s, inputs, study.file.reports)

    cases = [case for situation in study.situations() for case in tasks(situation)]
    if isinstance(first := cases[0].task, Failure) and all(case.task == first for case in cases):
        raise InputError(f"{study.path}: no case can run.\n{first.message}")
    return cases


def _pickled(scenario: Scenario, scratch: Path) -> InputFile:
    data = pickle.dumps(scenario)
    digest = hashlib.sha256(data).hexdigest()
    (scratch / digest).write_bytes(data)
    return InputFile(scratch / digest, digest)
