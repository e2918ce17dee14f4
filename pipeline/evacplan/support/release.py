"""Which evacplan this is, and which tools it runs on."""

import hashlib
from functools import cache
from importlib.metadata import version
from pathlib import Path

_PACKAGES = ("evacplan", "eclipse-sumo", "libsumo", "highspy", "numpy", "scipy", "numba", "pymoo")


@cache
def versions() -> dict[str, str]:
    """The versions of evacplan and its tools. `source` tells apart two checkouts of one version."""
    paths = sorted(Path(__file__).parents[1].rglob("*.py"), key=lambda path: path.parts)
    text = b"".join(path.read_bytes() for path in paths).replace(b"\r\n", b"\n")
    source = hashlib.sha256(text).hexdigest()[:12]
    return {name: version(name) for name in _PACKAGES} | {"source": source}
