"""Undo and redo: the earlier texts of a scenario, on disk, so that they outlast a restart."""

from dataclasses import dataclass
from pathlib import Path

from evacplan.support.disk import writing

_STEPS = 100


@dataclass(frozen=True)
class Stack:
    """Texts in numbered files of one folder."""

    folder: Path

    def __bool__(self) -> bool:
        return bool(self._files())

    def push(self, text: str) -> None:
        earlier = self._files()
        with writing(self.folder / f"{int(earlier[-1].stem) + 1 if earlier else 0}.txt") as partial:
            partial.write_bytes(text.encode())
        for path in earlier[: 1 - _STEPS]:
            path.unlink()

    def top(self) -> str:
        return self._files()[-1].read_bytes().decode()

    def pop(self) -> None:
        self._files()[-1].unlink()

    def clear(self) -> None:
        for path in self._files():
            path.unlink()

    def _files(self) -> list[Path]:
        numbered = (path for path in self.folder.glob("*.txt") if path.stem.isdecimal())
        return sorted(numbered, key=lambda path: int(path.stem))
