"""The folder that is served: its scenarios, the files that they name, and their results."""

import filecmp
import gzip
import re
import shutil
import time
from collections.abc import Iterator
from contextlib import suppress
from importlib.resources import files
from pathlib import Path

from evacplan.errors import InputError
from evacplan.scenario.load import parse_toml, read_text
from evacplan.support.cache import cache_key
from evacplan.support.confinement import is_inside
from evacplan.support.disk import writing
from evacplan.support.limits import (
    MAX_MAP_BYTES,
    MAX_PBF_BYTES,
    MAX_SCENARIO_BYTES,
    MAX_TABLE_BYTES,
)
from evacplan.support.release import versions
from evacplan.web.documents import Document, texts_in
from evacplan.workflows.scenarios import demo_network

_TABLES = (
    ".csv .tsv .tab .txt .xlsx .xlsm .geojson .json .topojson .esrijson .gpkg .zip .kml .kmz "
    ".shp .shx .dbf .prj .cpg .tif .tiff .tfw .asc .graphml"
)
_LIMITS = {
    **dict.fromkeys(_TABLES.split(), MAX_TABLE_BYTES),
    **dict.fromkeys([".osm", ".xml", ".gz", ".bz2"], MAX_MAP_BYTES),
    ".pbf": MAX_PBF_BYTES,
    ".toml": MAX_SCENARIO_BYTES,
}
_PARTS = (".shx", ".dbf", ".prj", ".cpg", ".tfw")
"""Read together with the Shapefile or raster of the same name."""
_UNFIT = re.compile(
    r'[\x00-\x1f\x7f/\\:*?"<>|]|^[.~ ]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)\.', re.I
)
_LONGEST_NAME = 150
_KEY = re.compile(r"[0-9a-f]{20}")
_ESTIMATES_KEPT = 20
CONFIRMED = "confirmed"


class Missing(InputError):
    """The folder has no such thing."""


class Clash(InputError):
    """What was to be written would undo something that is there."""


class Workspace:
    """All paths that come from a request pass through here, and none leads outside."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        self.own = self.folder / ".evacplan"
        """What can be made again, and the steps to undo."""

    def file(self, name: str) -> Path:
        """A file directly in the folder, which need not exist."""
        if not name or _UNFIT.search(name) or len(name.encode(errors="replace")) > _LONGEST_NAME:
            raise InputError(
                f"{name!r:.60} will not do as the name of a file. Use a short one, without "
                '/ \\ : * ? " < > or |, that neither begins nor ends with a dot.'
            )
        return self.inside(self.folder / name)

    def inside(self, path: Path) -> Path:
        if not is_inside(path, self.folder):
            raise InputError(f"{path.name}: this leads outside the folder that is served.")
        return path

    def scenario(self, plan: str) -> Path:
        if not (path := self.file(f"{plan}.toml")).is_file():
            raise Missing(f"There is no scenario {path.name}.")
        return path

    def plans(self) -> list[str]:
        """The scenarios by name, the one that was changed last first."""
        paths = [path for path in self.files() if path.suffix == ".toml"]
        return [path.stem for path in sorted(paths, key=lambda path: -path.stat().st_mtime)]

    def titles(self) -> list[dict[str, str]]:
        """The same, each with its title and a digest of its map."""
        found = [{"plan": plan, "title": plan, "map": plan} for plan in self.plans()]
        for own in found:
            with suppress(InputError):
                document = self.document(own["plan"])
                own["title"] = str(document.get("name", own["plan"]))
                own["map"] = cache_key(document.get("network"))
        return found

    def files(self) -> list[Path]:
        """Those of a kind that is read."""
        known = (path for path in self.folder.iterdir() if path.suffix.lower() in _LIMITS)
        fit = (path for path in known if not _UNFIT.search(path.name))
        return sorted(path for path in fit if is_inside(path, self.folder) and path.is_file())

    def free_name(self, title: str, ending: str = ".toml") -> str:
        """A stem that is made of a title, and with which no file begins yet."""
        stem = re.sub(r"\W+", "-", title).strip("-").lower()[:30].strip("-") or "plan"
        taken = {path.name.lower() for path in self.folder.iterdir()}
        endings = (ending, "-areas.geojson", "-homes.csv", "-stops.csv")
        stems = (stem + f"-{number}" * (number > 1) for number in range(1, len(taken) + 2))
        return next(own for own in stems if taken.isdisjoint(own + end for end in endings))

    def text(self, plan: str) -> str:
        return read_text(self.scenario(plan), "scenario")

    def document(self, plan: str) -> Document:
        return parse_toml(self.text(plan), self.scenario(plan))

    def save(self, plan: str, text: str) -> None:
        with writing(self.file(f"{plan}.toml")) as partial:
            partial.write_bytes(text.encode())

    def limit_of(self, name: str) -> int:
        """How many bytes an upload may have."""
        if (limit := _LIMITS.get(self.file(name).suffix.lower())) is None:
            raise InputError(f"{name}: this kind of file is not read. Use {', '.join(_LIMITS)}.")
        return limit

    def keep(self, upload: Path, name: str, *, replace: bool) -> None:
        """Move an upload into the folder. A file that it replaces is set aside."""
        if (path := self.file(name)).exists():
            if filecmp.cmp(upload, path, shallow=False):
                return
            if not replace:
                raise Clash(f"The folder has another file named {name}.")
            self.set_aside(path)
        upload.replace(path)

    def set_aside(self, path: Path) -> None:
        """Nothing of the user's is ever deleted."""
        (folder := self.inside(self.folder / "removed")).mkdir(exist_ok=True)
        path.rename(folder / f"{time.time_ns()}-{path.name}")

    def named_in(self, document: object) -> list[Path]:
        """The files of the folder that a scenario reads."""
        return sorted(set(self._named_in(document)))

    def _named_in(self, document: object) -> Iterator[Path]:
        for text in set(texts_in(document)):
            with suppress(OSError, ValueError):
                if is_inside(path := self.folder / text, self.folder) and path.is_file():
                    yield (path := path.resolve())
                    parts = (own for own in path.parent.iterdir() if own.stem == path.stem)
                    parts = (own for own in parts if own.suffix.lower() in _PARTS)
                    yield from (own for own in parts if is_inside(own, self.folder))

    def key(self, plan: str, document: object) -> str:
        """A digest of all that decides a scenario's results. Its comments do not."""
        stats = ((path.relative_to(self.folder), path.stat()) for path in self.named_in(document))
        named = [(path.as_posix(), stat.st_size, stat.st_mtime_ns) for path, stat in stats]
        return cache_key(plan, document, named, versions()["source"])

    def results(self, key: str) -> Path:
        """The folder of the runs of the scenario that has this key."""
        return self.inside(self.folder / "runs" / _checked(key))

    def base_map(self, key: str) -> Path:
        return self.inside(self.own / "cache" / "drawn" / f"{_checked(key)}.json")

    def view(self, key: str, task: str) -> Path:
        """What a finished task has left for the page."""
        return self.inside(self.results(key) / f"{task}.json")

    def drop_old_estimates(self, in_use: set[str]) -> None:
        """Each change leaves a run. All that SUMO has confirmed stay."""
        own = (path for path in (self.folder / "runs").glob("*") if _KEY.fullmatch(path.name))
        spare = [
            path
            for path in own
            if path.name not in in_use and not path.is_symlink() and not (path / CONFIRMED).exists()
        ]
        for path in sorted(spare, key=lambda path: -path.stat().st_mtime)[_ESTIMATES_KEPT:]:
            shutil.rmtree(self.inside(path), ignore_errors=True)

    def add_demo(self) -> str:
        """Returns the name of a new copy of the demo."""
        if not (network := self.file("berlin-adlershof.net.xml.gz")).exists():
            with writing(network) as partial:
                partial.write_bytes(gzip.compress(demo_network().read_bytes(), 1, mtime=0))
        text = files("evacplan").joinpath("data", "demo-serve.toml").read_text("utf-8")
        self.save(plan := self.free_name("demo"), text)
        return plan

    def plain(self, message: str) -> str:
        """A message with the paths that someone would see who ran the command in the folder."""
        return re.sub(re.escape(str(self.folder)) + r"[/\\]", "", message)


def _checked(key: str) -> str:
    if not _KEY.fullmatch(key):
        raise Missing("There are no such results.")
    return key
