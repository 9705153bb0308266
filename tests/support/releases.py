"""The files of a release, from the history of this repository."""

import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[2]


def from_git(release, path):
    command = ["git", "-C", ROOT, "show", f"{release.name}:{path}"]
    return subprocess.run(command, capture_output=True, check=True).stdout.decode()
