"""A damaged first line of a STATIONS file is not taken for its title."""

import pytest

from workbench import InputError
from workbench.io.readers.specfem import read_specfem_stations

PFO = "PFO II 33.61 -116.46 1280 0 # Pinon Flat\n"


@pytest.mark.parametrize("line", ["ANMO IU #N/A #N/A 1820 0", "ANMO IU n/a -106.46"])
def test_a_damaged_first_station_is_named(tmp_path, line):
    path = tmp_path / "STATIONS"
    path.write_text(f"Stations of 1994\n{PFO}")
    assert [each.id for each in read_specfem_stations(path)] == ["II.PFO"]
    path.write_text(f"{line}\n{PFO}")
    with pytest.raises(InputError, match="line 1"):
        read_specfem_stations(path)
