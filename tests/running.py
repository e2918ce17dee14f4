"""Ways to run evacplan. Imports and plots each take longer than a small plan, so most skip them."""

import subprocess
import sys
from contextlib import chdir
from pathlib import Path

import numpy as np
from typer.testing import CliRunner

import evacplan
from evacplan.cli.app import app
from evacplan.support.context import Context, TimeBudget
from evacplan.workflows.job import Job
from evacplan.workflows.run import carry_out

ROOT = Path(__file__).parents[1]
COMMAND = [sys.executable, "-m", "evacplan"]


def process(*arguments, **options):
    """The command, as a shell would start it."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=600, **options
    )


def command(*arguments, cwd="."):
    """The command, within this process."""
    with chdir(cwd):
        done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    return subprocess.CompletedProcess(arguments, done.exit_code, done.stdout, done.stderr)


def undrawn(scenario, method=None, out=None, seed=1):
    """`evacplan.run`, without the folder's pages and plots."""
    if isinstance(scenario, Path):
        scenario = evacplan.load_scenario(scenario)
    return carry_out(Job.checked(scenario, method, seed, None), out, draws=False)


def context_of(seed=0, seconds=None, **more):
    return Context(np.random.default_rng(seed), TimeBudget.after(seconds), **more)
