"""Measurements of speed, memory and statistical honesty. None of them is a test."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))  # for the package `support`
