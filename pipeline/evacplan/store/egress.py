"""The folder of `evacplan egress`."""

from pathlib import Path

from evacplan.evaluation.egress import Egress
from evacplan.store.result_files import read_csv, read_json, write_csv, write_json
from evacplan.support.disk import writing

FIGURES_FILE = "egress.json"
_TABLES = {"streets": "egress", "neighbourhoods": "neighbourhoods", "roads": "critical_roads"}
_LAYERS = ("egress", "neighbourhoods", "roads", "shelters")


def save_egress(egress: Egress, folder: Path) -> None:
    for key, name in _TABLES.items():
        with writing(folder / f"{name}.csv") as partial:
            write_csv(getattr(egress, key), partial)
    for name in _LAYERS:
        with writing(folder / f"{name}.geojson") as partial:
            write_json(egress.layers[name], partial, indent=None)
    with writing(folder / FIGURES_FILE) as partial:
        write_json(egress.figures, partial)


def load_egress(folder: Path) -> Egress:
    tables = {key: read_csv(folder / f"{name}.csv") for key, name in _TABLES.items()}
    layers = {name: read_json(folder / f"{name}.geojson") for name in _LAYERS}
    return Egress(read_json(folder / FIGURES_FILE), layers=layers, **tables)
