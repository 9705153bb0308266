"""The data set mineos-synthetics as input to the methods, and its true sources."""

import obspy

from workbench import load_case
from workbench.io.tables import read_stations
from workbench.io.waveform_folder import read_folder
from workbench.source.tensor import MomentTensor


def blind_folder(mineos, name, folder, change=lambda stream: None):
    """Mineos records with an event file that has the wrong depth and size, and no mechanism."""
    truth = obspy.read_events(mineos / name / "CMTSOLUTION")[0].origins[0]
    stream = obspy.read(mineos / name / "displacement.mseed")
    change(stream)
    (folder / "records").mkdir()
    stream.write(folder / "records" / "all.mseed", "MSEED")
    (folder / "manifest.toml").write_text(
        f"format = 1\n[event]\ntime = 2000-01-01T00:00:00Z\nlatitude = {truth.latitude}\n"
        f"longitude = {truth.longitude}\ndepth_km = 70\nmagnitude = 7\n"
        f"[stations]\nfile = '{mineos / 'stations.csv'}'\n"
        "[[records]]\nfolder = 'records'\nunits = 'displacement'\n"
    )
    return load_case(folder)


def true_tensor(mineos, name):
    t = obspy.read_events(mineos / name / "CMTSOLUTION")[0].focal_mechanisms[0].moment_tensor.tensor
    return MomentTensor.from_use([t.m_rr, t.m_tt, t.m_pp, t.m_rt, t.m_rp, t.m_tp])


def deep560_records(folder):
    """The deep source's displacements, with the truth as their event."""
    files = [folder / "deep560" / name for name in ("CMTSOLUTION", "displacement.mseed")]
    stations = read_stations(folder / "stations.csv")
    return read_folder(folder / "deep560", stations=stations, units="displacement", files=files)
