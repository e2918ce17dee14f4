"""A converted network's files in the cache."""

import json
from dataclasses import asdict, fields
from pathlib import Path

import numpy as np

from evacplan.model.graph import RoadGraph
from evacplan.model.network import Survey
from evacplan.support.cache import cache_folder
from evacplan.support.disk import writing


def cached_files(key: str) -> list[Path]:
    """The cache's paths for a network: its SUMO file, its graph and its survey."""
    return [cache_folder("networks") / f"{key}.{kind}" for kind in ("net.xml.gz", "npz", "json")]


def save_graph(graph: RoadGraph, path: Path) -> None:
    with writing(path) as partial:
        np.savez(partial, **{field.name: getattr(graph, field.name) for field in fields(graph)})


def load_graph(path: Path) -> RoadGraph:
    with np.load(path) as stored:
        return RoadGraph(**stored)


SURVEY_FILE = "survey.json"
"""In a run folder, whose SUMO network does not say what was guessed, or in which country."""


def save_survey(survey: Survey, path: Path) -> None:
    with writing(path) as partial:
        partial.write_text(json.dumps(asdict(survey)), encoding="utf-8")


def load_survey(path: Path) -> Survey:
    return Survey(**json.loads(path.read_text(encoding="utf-8")))
