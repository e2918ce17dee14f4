"""`evacplan play`, in a real sumo-gui on a virtual screen."""

import os
import shutil
import subprocess
import time

import numpy as np
import pytest
from PIL import ImageColor, ImageGrab
from scipy import ndimage

from evacplan.support.palette import colour_of
from running import COMMAND, process, undrawn
from towns import grid_scenario


@pytest.fixture
def display():
    if not shutil.which("Xvfb"):
        pytest.skip("Xvfb is not installed")
    arguments = ["Xvfb", "-displayfd", "1", "-screen", "0", "1400x1000x24", "-nolisten", "tcp"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as screen:
        yield f":{int(screen.stdout.readline())}"
        screen.terminate()


@pytest.fixture
def folder(tmp_path):
    return undrawn(grid_scenario(tmp_path), "nearest", tmp_path / "run").folder


def blobs(picture, colour):
    """The centres of the patches of a colour that are large enough to see."""
    mask = np.abs(picture - ImageColor.getrgb(colour)).max(axis=2) < 10
    labels, _ = ndimage.label(mask)
    large = np.flatnonzero(np.bincount(labels.ravel())[1:] >= 12) + 1
    return np.array(ndimage.center_of_mass(mask, labels, large)).reshape(-1, 2)


@pytest.mark.slow
def test_play_shows_markers_and_moving_cars_in_their_shelters_colours(folder, display):
    with subprocess.Popen([*COMMAND, "play", folder], env=os.environ | {"DISPLAY": display}) as gui:
        try:
            for _ in range(240):
                time.sleep(0.5)
                assert gui.poll() is None
                picture = np.asarray(ImageGrab.grab(xdisplay=display), dtype=int)
                patches = [blobs(picture, colour_of(shelter)) for shelter in range(3)]
                if min(map(len, patches)) >= 1 and sum(map(len, patches)) >= 15:
                    break
        finally:
            gui.terminate()
    assert min(map(len, patches)) >= 1
    assert sum(map(len, patches)) >= 15
    assert len(blobs(picture, "#B00020")) >= 2
    assert np.ptp(np.vstack(patches)[:, 1]) > 600, "the action fills less than half the window"


def test_play_without_a_display_says_so(folder):
    done = process("play", folder, env=os.environ | {"DISPLAY": ""})
    assert done.returncode == 1
    assert "needs a display" in done.stderr
