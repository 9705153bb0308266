"""The first examples of the README and of from-obspy.md. `.ci/wheel` runs this as a script."""

import os
import re
from pathlib import Path

import numpy as np
import obspy
from obspy.core import event as quakeml
from obspy.core import inventory as stationxml

from workbench import load_case

README = Path(__file__).parents[2] / "README.md"
FROM_OBSPY = README.with_name("docs") / "from-obspy.md"
_POLE = 2 * np.pi / 360 * (-1 + 1j) / 2**0.5


def objects(name="japan-sea-1994", every=1):
    """A replica as a researcher would hold it: a Stream in counts, an Inventory and an Event."""
    records = load_case(name).replica()
    event, stream, sites = records.event, obspy.Stream(), []
    at_1_hz = abs(records.channels[0].response(np.ones(1))[0]) / (2 * np.pi)
    for site in records.stations[::every]:
        place, channels = (site.latitude, site.longitude, 0), []
        for each in (c for c in records.channels if c.station == site):
            stats = {"network": "XX", "station": site.code, "channel": each.id[-3:]}
            stats |= {"starttime": event.time + each.start_s, "delta": each.interval_s}
            stream += obspy.Trace(each.samples.astype("f4"), stats)
            response = stationxml.Response.from_paz(
                [0j, 0j], [_POLE, _POLE.conjugate()], at_1_hz, output_units="COUNTS"
            )
            way = {"azimuth": each.azimuth_deg, "dip": each.dip_deg}
            channels.append(
                stationxml.Channel(each.id[-3:], "", *place, 0, response=response, **way)
            )
        sites.append(stationxml.Station(site.code, *place, channels))
    nn, ee, dd, ne, nd, ed = event.tensor.ned_nm
    tensor = quakeml.Tensor(m_rr=dd, m_tt=nn, m_pp=ee, m_rt=nd, m_rp=-ed, m_tp=-ne)
    place = {
        "latitude": event.latitude,
        "longitude": event.longitude,
        "depth": event.depth_km * 1e3,
    }
    entry = quakeml.Event(
        origins=[quakeml.Origin(time=event.time, **place)],
        focal_mechanisms=[
            quakeml.FocalMechanism(moment_tensor=quakeml.MomentTensor(tensor=tensor))
        ],
    )
    return stream, stationxml.Inventory([stationxml.Network("XX", sites)]), entry


def write_files(folder, stream, inventory, event):
    (folder / "records").mkdir(parents=True)
    stream.write(folder / "records" / "all.mseed", "MSEED")
    inventory.write(str(folder / "stations.xml"), "STATIONXML")
    event.write(str(folder / "event.xml"), "QUAKEML")


def run_ten_lines(page):
    """Run a page's first example here, check what it promises, and return its names."""
    lines = re.search(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)[1]
    assert len([line for line in lines.splitlines() if line]) <= 10
    exec(lines, names := {})
    table, (image,) = names["table"].set_index("key").value, names["ax"].images
    true_km_s = load_case("japan-sea-1994").manifest.replica.rupture_velocity_km_s
    assert abs(table.rupture_velocity_km_s / true_km_s - 1) < 0.3
    assert table.variance_reduction > 0.9
    slip_m = names["result"].model.slip_m
    assert np.allclose(image.get_array(), slip_m)
    return names


if __name__ == "__main__":
    os.environ["MPLBACKEND"] = "Agg"
    write_files(Path(), *objects(every=2))
    for page in (README, FROM_OBSPY):
        run_ten_lines(page)["figure"].savefig("slip.png")
