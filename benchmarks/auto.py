"""``python -m benchmarks.auto FOLDER [NAME]...``: ``workbench run auto`` on every recorded set.

Each summary is printed, to be read against the set's SOURCE.md. The whole takes about ten minutes.
"""

import sys
from pathlib import Path

from benchmarks.validation.reference import data_set, recorded
from workbench.cli import main

CASES = (
    *("bolivia-1994", "izu-2012", "stgallen-2013", "sanjacinto-2013", "illapel-2015"),
    *("kaikoura-2016", "virginia-2011", "okhotsk-2008", "sumatra-2004"),
)
FOLDERS = ("denali2002", "charliegibbs2015")  # whose cases ask the archives instead

if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    statuses = []
    for name in sys.argv[2:] or (*CASES, *FOLDERS):
        print(f"\n# {name}", flush=True)
        if name in FOLDERS:
            source = [str(data_set(name)), "--units", "displacement"]
        else:
            source = [recorded(name).name]
        statuses.append(main(["run", "auto", *source, "--out", str(Path(sys.argv[1], name))]))
    sys.exit(max(statuses))
