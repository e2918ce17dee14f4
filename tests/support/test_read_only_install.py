"""Running where nothing can be written but temporary files."""

import os
import subprocess
import sys
import tempfile

import pytest

from evacplan.support.cache import cache_folder

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's folders")

KERNEL = """
from evacplan.support.compiled import kernel

@kernel
def double(number):
    return 2 * number

print(double(21))
"""


@pytest.fixture
def homeless(tmp_path, monkeypatch):
    """The folder that stands in for the home. Not even root can make a folder in /dev/null."""
    for name in ("EVACPLAN_CACHE", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("HOME", os.devnull)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path / f"evacplan-cache-{os.getuid()}"


def test_without_a_home_compiled_code_goes_to_a_private_folder(tmp_path, homeless):
    (tmp_path / "installed.py").write_text(KERNEL)
    (tmp_path / "__pycache__").touch()  # So that nothing can be kept beside the source.
    done = subprocess.run(
        [sys.executable, tmp_path / "installed.py"], capture_output=True, text=True, timeout=300
    )
    assert done.stdout == "42\n", done.stderr
    assert list((homeless / "compiled").rglob("*.nbi"))
    assert cache_folder("maps") == homeless / "maps"
    assert homeless.stat().st_mode & 0o777 == 0o700


def test_a_temporary_cache_that_others_could_fill_is_not_used(tmp_path, homeless):
    homeless.mkdir()
    homeless.chmod(0o777)
    assert cache_folder("maps").parent != homeless
    assert cache_folder("maps").parent.parent == tmp_path
