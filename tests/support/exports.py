"""A run's exports, read back by other programs and checked against its ``result.json``."""

import csv
import json
import re
import shutil
import subprocess
import warnings

import netCDF4
import numpy as np
import obspy
import pytest
from matplotlib.figure import Figure
from obspy.geodetics import gps2dist_azimuth
from obspy.imaging.scripts.mopad import MomentTensor as Mopad
from obspy.io.quakeml.core import _validate

from workbench import draw, load_result
from workbench.methods.registry import method_named

_AXES = {
    "mrf": ("rupture_velocity_km_s", "rise_time_s"),
    "egf": ("azimuth_deg", "dip_from_down_deg"),
    "depth": ("depth_km",),
    "subevents": ("depth_km",),
}


def check_exports(out):
    """Every file that the result lists. GMT comes last, since its absence skips the test."""
    result = json.loads((out / "result.json").read_text())
    files, method = result["files"], result["method"]
    for name in files:
        if not name.endswith(".png"):
            assert result["data"].encode() in (out / name).read_bytes(), name
        if name.endswith(".csv"):
            _check_csv(out / name, result)
    if slip := result if method in ("mrf", "mechanism") else result.get("finite_fault"):
        _check_fsp(out, result["event"], slip, result["used"])
        _check_srf(out, result["event"], slip)
        check_moment_rates(out, load_result(out).rupture)
    if method != "cmt":
        _check_search(out, result)
    if method not in ("cmt", "depth"):
        _check_sac(out, result)
    _check_loaded(out, result)
    if method != "egf":
        _check_obspy_tensors(out, result)
        _check_starts(out)
        if method in ("cmt", "subevents", "depth"):
            _check_uncertainties(out, result)
        _check_psmeca(out, result)


def _check_loaded(out, result):
    """The folder loads again, gives the numbers of result.json, and draws what its method has."""
    saved, method = load_result(out), result["method"]
    (row,) = saved.to_dataframe().to_dict("records")
    headlines = method_named(method).headlines
    assert all(row[key] == result[key] for key in headlines if result[key] is not None)
    assert len(repr(saved)) < 300 and result["data"] in saved._repr_html_()
    assert all("units" in each.attrs for each in saved.to_xarray().variables.values())
    parts = {draw.search: "cmt", draw.beachball: "egf", draw.fits: "egf depth"}
    parts |= {draw.moment_rate: "cmt depth", draw.slip: "egf subevents cmt depth"}
    for part, lacking in parts.items():
        if method not in lacking.split():
            assert part(saved, Figure().add_subplot()).has_data()
    if method not in ("egf", "depth"):
        assert [each.stats.workbench.id for each in saved.to_stream("predicted")] == result["used"]


def _offset_km(event, latitude, longitude, depth_km):
    """North, east and down from the hypocentre, by ObsPy's geodesics."""
    metres, azimuth, _ = gps2dist_azimuth(
        event["latitude"], event["longitude"], latitude, longitude
    )
    level_km, turn = metres / 1e3 * (1 - depth_km / 6371), np.radians(azimuth)
    return [level_km * np.cos(turn), level_km * np.sin(turn), depth_km - event["depth_km"]]


def _near(offset_km):
    """Within what the ellipsoid differs from the sphere."""
    return pytest.approx(offset_km, abs=0.006 * np.linalg.norm(offset_km) + 0.015)


def _matrix(ned):
    nn, ee, dd, ne, nd, ed = ned
    return np.array([[nn, ne, nd], [ne, ee, ed], [nd, ed, dd]])


def _double_couple(strike, dip, rake):
    return np.asarray(Mopad([float(strike), float(dip), float(rake)]).get_M(system="NED"))


def _tensor(result):
    if "tensor_ned_nm" in result:
        return _matrix(result["tensor_ned_nm"])
    return result["moment_nm"] * _double_couple(**result["plane"])


def _sources(result):
    """Each point source's tensor, offset from the hypocentre and time, if the result has one."""
    event, method = result["event"], result["method"]
    if method == "subevents":
        return [(_tensor(s), s["offset_ned_km"], s["centroid_time_s"]) for s in result["subevents"]]
    if method == "cmt":
        place = (result[key] for key in ("latitude", "longitude", "depth_km"))
        return [(_tensor(result), _offset_km(event, *place), result["centroid_shift_s"])]
    if method == "depth":
        offset_km = [0, 0, result["depth_km"] - event["depth_km"]]
        return [(_tensor(result), offset_km, result["finiteness"]["duration_s"] / 2)]
    return [(_tensor(result), result["centroid_ned_km"], result.get("centroid_time_s"))]


def _check_csv(path, result):
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file, strict=True))
    assert {row["data"] for row in rows} == {result["data"]}
    assert not any(None in row for row in rows)


def _slip_table(out):
    return np.genfromtxt(out / "slip.csv", delimiter=",", names=True)


def _check_fsp(out, event, slip, used):
    text, rows = (out / "slip.fsp").read_text(), np.loadtxt(out / "slip.fsp", comments="%")
    pairs = re.findall(r"(\w+) = (-?\d[\d.e+]*)", text)
    header = {key: float(value) for key, value in reversed(pairs)}  # LEN comes twice
    assert re.search(r"EventTAG: s\d{4}[A-Z\dx]{6}01WORK\n", text)
    assert len(rows) == header["Nx"] * header["Nz"] == header["Nsbfs"]
    assert header["LEN"] == pytest.approx(header["Nx"] * header["Dx"], rel=1e-3)
    assert 0 <= header["Fmin"] < header["Fmax"] < 999
    counts = re.search(r"Data : (\d+) (\d+)", text).groups()
    assert sum(map(int, counts)) == len({id.rpartition(".")[0] for id in used})
    potencies_m3 = rows[:, 5] * header["Dx"] * header["Dz"] * 1e6
    cells_nm = potencies_m3 * _slip_table(out)["rigidity_pa"]  # in layers, each cell has its own
    assert rows[:, 9] == pytest.approx(cells_nm, rel=1e-3, abs=1e-6 * cells_nm.max())
    moments_nm = [cells_nm.sum(), rows[:, 9].sum(), header["Mo"]]
    assert moments_nm == pytest.approx([slip["moment_nm"]] * 3, rel=1e-3)
    assert rows[:, 5] == pytest.approx(_slip_table(out)["slip_m"], rel=1e-6, abs=1e-7)

    strike, dip = np.radians([header["STRK"], header["DIP"]])
    along = np.array([np.cos(strike), np.sin(strike), 0])
    down = np.array([-np.sin(strike) * np.cos(dip), np.cos(strike) * np.cos(dip), np.sin(dip)])
    tops = rows[:, [3, 2, 4]] - [0, 0, header["DEP"]]
    corner = (header["Dx"] / 2 - header["HypX"]) * along - header["HypZ"] * down
    assert [tops[0], tops[1]] == [_near(corner), _near(corner + header["Dx"] * along)]
    assert rows[0, 4] == pytest.approx(header["Htop"], abs=1e-3)
    assert _offset_km(event, *rows[0, [0, 1, 4]]) == _near(tops[0])
    centroid = np.average(tops, 0, rows[:, 9]) + header["Dz"] / 2 * down
    assert centroid == pytest.approx(slip["centroid_ned_km"], abs=1e-2)


def _check_srf(out, event, slip):
    lines = [line for line in (out / "slip.srf").read_text().splitlines() if line[0] != "#"]
    assert lines[:2] == ["2.0", "PLANE 1"]
    points = (out / "slip-points.srf").read_text().splitlines()
    assert [line for line in points if line[0] != "#"] == ["2.0", *lines[4:]]
    assert points[1][0] == "#" and points[2].startswith("POINTS")
    *for_sw4, comment = (out / "slip-sw4.srf").read_text().splitlines()
    assert for_sw4 == lines and comment[0] == "#"
    longitude, latitude, along, down, _, _ = map(float, lines[2].split())
    strike, dip, top_km, along_km, down_km = map(float, lines[3].split())
    assert lines[4] == f"POINTS {along * down:.0f}"
    turn, level_km = np.radians(strike), down_km * np.cos(np.radians(dip))
    to_hypocentre = (along_km + 1j * level_km) * np.exp(1j * turn)
    expected = [-to_hypocentre.real, -to_hypocentre.imag, -down_km * np.sin(np.radians(dip))]
    assert _offset_km(event, latitude, longitude, top_km) == _near(expected)

    numbers, dyne_cm = map(float, " ".join(lines[5:]).split()), {}
    for cell in _slip_table(out):
        lon, lat, depth_km, strike, dip, area, start_s, step_s, vs, density, rake, cm, count = (
            next(numbers) for _ in range(13)
        )
        assert [next(numbers) for _ in range(4)] == [0] * 4
        assert (count == 0) == (cm == 0)  # SW4 divides by the sum of the rates
        rates = [next(numbers) for _ in range(int(count))]
        assert [sum(rates) * step_s, cm] == pytest.approx([100 * cell["slip_m"]] * 2, rel=1e-4)
        assert start_s == pytest.approx(cell["rupture_time_s"], abs=1e-4)
        key = strike, dip, rake
        dyne_cm[key] = dyne_cm.get(key, 0) + density * vs**2 * area * cm
    assert next(numbers, None) is None
    last = [cell["north_km"], cell["east_km"], cell["down_km"]]
    assert _offset_km(event, lat, lon, depth_km) == _near(last)
    summed = sum(moment / 1e7 * _double_couple(*key) for key, moment in dyne_cm.items())
    assert summed == pytest.approx(_tensor(slip), abs=1e-3 * slip["moment_nm"])


def fsp_released_nm(text, times_s):
    """The moment released by some times, from an FSP file's windows, as SRCMOD defines them."""
    rows = np.loadtxt(text.splitlines(), comments="%", ndmin=2)
    cells = dict(zip(re.search(r"% (LAT LON .*)", text)[1].split(), rows.T, strict=True))
    count = int(re.search(r"Ntw = (\d+)", text)[1])
    length_s, shift_s = map(float, re.search(r"LEN = (\S+) s +SHF = (\S+)", text).groups())
    shape = re.search(r"SVF *: (.*?) +\(", text)[1]
    ramp = 0.5 if "triangle" in shape else 1e-9 if "boxcar" in shape else float(shape.split()[-1])
    fine = np.linspace(0, 1, 4001)
    done = np.interp((fine[1:] + fine[:-1]) / 2, [0, ramp, 1 - ramp, 1], [0, 1, 1, 0]).cumsum()
    released_nm = np.zeros(len(times_s))
    for k in np.flatnonzero(cells["SLIP"]):
        for window in range(count):
            share = cells[f"TW{window + 1}"][k] / cells["SLIP"][k] if count > 1 else 1
            since_s = times_s - cells["TRUP"][k] - window * shift_s
            passed = since_s / (length_s if count > 1 else cells["RISE"][k])
            complete = np.interp(passed, fine, [0, *done / done[-1]])
            released_nm += cells["SF_MOMENT"][k] * share * complete
    return released_nm


def srf_released_nm(text, times_s):
    """The same from the points of an SRF 2.0 file, whose samples are joined by lines."""
    released_nm = np.zeros(len(times_s))
    for block in re.split(r"POINTS \d+", re.sub("#.*", "", text))[1:]:
        numbers = list(map(float, block.split()))
        at = 0
        while at < len(numbers):
            area, start_s, step_s, vs, density, _, _, count = numbers[at + 5 : at + 13]
            rates = np.array(numbers[at + 17 : at + 17 + int(count)])
            at += 17 + int(count)
            if count:
                slip_cm = np.cumsum([0, *(rates[1:] + rates[:-1]) / 2]) * step_s
                slipped_cm = np.interp(times_s, start_s + step_s * np.arange(count), slip_cm)
                released_nm += density * vs**2 * area * slipped_cm / 1e7
    return released_nm


def check_moment_rates(out, rupture):
    """The files' moment rates are the model's, to 2% of its peak, over steps of a hundredth."""
    times_s = np.linspace(0, rupture.moment_rate()[0][-1], 101)
    expected = np.diff(rupture.released_nm(times_s))
    for name, released_nm in (("slip.fsp", fsp_released_nm), ("slip.srf", srf_released_nm)):
        rebuilt = np.diff(released_nm((out / name).read_text(), times_s))
        assert rebuilt == pytest.approx(expected, abs=0.02 * expected.max()), name


def _check_search(out, result):
    method = result["method"]
    expected = result["long_period"] if method == "subevents" else result
    with netCDF4.Dataset(out / "search.nc") as grid:
        field = grid[{"mrf": "variance", "egf": "correlation"}.get(method, "misfit")]
        values = field[:] if method != "egf" else -field[:]
        assert not np.isnan(values.compressed()).any()  # what was not tried is masked
        assert list(field.actual_range) == [field[:].min(), field[:].max()]
        if method == "mechanism":
            table = np.genfromtxt(out / "search.csv", delimiter=",", names=True)
            assert np.sort(values.compressed()) == pytest.approx(np.sort(table["misfit"]))
        best = dict(
            zip(field.dimensions, np.unravel_index(values.argmin(), values.shape), strict=True)
        )
        for name in _AXES.get(method, ()):
            found = float(grid[name][best[name]])
            within = 1.0 if method == "egf" else 1e-9
            if result["settings"].get("joint"):  # its best model lies between the search's steps
                within = np.diff(grid[name][:]).max()
            assert found == pytest.approx(expected[name], abs=within)
            assert grid[name].units in ("km", "km s-1", "s", "degree")


def _check_sac(out, result):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sample spacing")
        traces = {path.stem: obspy.read(str(path))[0] for path in (out / "sac").iterdir()}
    origin = obspy.UTCDateTime(result["event"]["time"])
    own = {f"subevent{k}": each for k, each in enumerate(result.get("subevents", ()), 1)}
    for name, expected in (own or {"source": result}).items():
        trace = traces.pop(name)
        rate, header = trace.data.astype(float), trace.stats.sac
        assert (header.o, header.kuser0) == (0, "Nm/s")
        assert header.evdp == pytest.approx(result["event"]["depth_km"])
        if "moment_nm" in expected:
            assert rate.sum() * header.delta == pytest.approx(expected["moment_nm"], rel=1e-3)
        if "centroid_time_s" in expected:
            mean_s = np.average(trace.times(reftime=origin), weights=rate)
            assert mean_s == pytest.approx(expected["centroid_time_s"], abs=0.02)
    if result["method"] in ("mrf", "egf"):
        assert traces.keys() == set(result["used"])
    for name, trace in traces.items():
        header = trace.stats.sac
        metres, azimuth, _ = gps2dist_azimuth(header.evla, header.evlo, header.stla, header.stlo)
        assert header.dist == pytest.approx(metres / 1e3, rel=0.005)
        assert (header.az - azimuth + 180) % 360 == pytest.approx(180, abs=0.5)
        assert name.endswith(f"{header.kstnm}.{header.kcmpnm}") and "o" not in header


def _check_obspy_tensors(out, result):
    assert _validate(str(out / "tensor.quakeml"))
    start = obspy.UTCDateTime(result["event"]["time"])
    for name in ("tensor.cmtsolution", "tensor.quakeml"):
        events = obspy.read_events(str(out / name))
        for event, (matrix, offset_km, time_s) in zip(events, _sources(result), strict=True):
            tensor, at = event.focal_mechanisms[0].moment_tensor.tensor, event.preferred_origin()
            use = [tensor[f"m_{k}"] for k in ("rr", "tt", "pp", "rt", "rp", "tp")]
            read = np.asarray(Mopad(use, system="USE").get_M(system="NED"))
            assert read == pytest.approx(matrix, abs=1e-5 * np.abs(matrix).max())
            place = at.latitude, at.longitude, at.depth / 1e3
            assert _offset_km(result["event"], *place) == _near(offset_km)
            assert time_s is None or at.time - start == pytest.approx(time_s, abs=1e-3)


def _check_starts(out):
    text = (out / "tensor.cmtsolution").read_text()
    for shift_s, half_s in re.findall(r"time shift: *(\S+)\nhalf duration: *(\S+)", text):
        assert 0 <= float(half_s) <= max(float(shift_s), 0)


def _check_uncertainties(out, result):
    """QuakeML has the 90% ranges of the table of quantities, and one for each tensor element."""
    table = {each["key"]: each for each in result["quantities"]}
    events = obspy.read_events(str(out / "tensor.quakeml"))
    loaded = load_result(out).to_catalog()
    for number, (event, again) in enumerate(zip(events, loaded, strict=True), 1):
        prefix = f"subevent_{number}_" if result["method"] == "subevents" else ""
        mechanism, at = event.focal_mechanisms[0], event.preferred_origin()
        solution, plane = mechanism.moment_tensor, mechanism.nodal_planes.nodal_plane_1
        written = {
            "moment_nm": (solution.scalar_moment_errors, 1),
            "magnitude": (event.magnitudes[0].mag_errors, 1),
            "mrr_nm": (solution.tensor.m_rr_errors, 1),
            "mtp_nm": (solution.tensor.m_tp_errors, 1),
            "strike": (plane.strike_errors, 1),
            "auxiliary_dip": (mechanism.nodal_planes.nodal_plane_2.dip_errors, 1),
            "depth_km": (at.depth_errors, 1e3),
            "centroid_shift_s": (at.time_errors, 1),
            "centroid_time_s": (at.time_errors, 1),
        }
        for key, (errors, scale) in written.items():
            row = table.get(prefix + key)
            if row and row["low"] is not None:
                sides = scale * np.diff([row["low"], row["value"], row["high"]])
                found = [errors.lower_uncertainty, errors.upper_uncertainty]
                assert found == pytest.approx(sides, abs=1e-4 * sides.sum()), key
        for key in ("moment_nm", "magnitude", "mrr_nm", "strike"):
            assert written[key][0].confidence_level == 90 and written[key][0].uncertainty > 0
        assert "90% intervals" in event.comments[0].text
        reread = again.magnitudes[0].mag_errors.uncertainty
        assert reread == pytest.approx(written["magnitude"][0].uncertainty)


def _check_psmeca(out, result):
    """GMT's PostScript has a circle for each ball, sized by magnitude, and one on each axis."""
    if not shutil.which("gmt"):
        pytest.skip("needs the program gmt, to read tensor.psmeca")
    event, dots_per_cm = result["event"], 1200 / 2.54
    west, south = event["longitude"] - 3, event["latitude"] - 3
    frame = f"-R{west}/{west + 6}/{south}/{south + 6}", "-Jx3c", "-P", "--GMT_HISTORY=false"
    command = ["gmt", "psmeca", "tensor.psmeca", "-Sm5c", "-Fa", *frame]
    drawn = subprocess.run(command, cwd=out, capture_output=True, text=True, check=True)
    assert not drawn.stderr and f"_{result['data']}_" in drawn.stdout
    circles = re.findall(r"^(\d+) (-?\d+) (-?\d+) Sc$", drawn.stdout, re.MULTILINE)
    balls = np.array(circles, float).reshape(-1, 4, 3)[:, 1:] / dots_per_cm
    for (ball, *marks), (matrix, offset_km, _) in zip(balls, _sources(result), strict=True):
        magnitude = (np.log10(np.linalg.norm(matrix) / 2**0.5) - 9.1) / 1.5
        assert 2 * ball[0] == pytest.approx(magnitude, abs=0.02)
        place = south + ball[2] / 3, west + ball[1] / 3, event["depth_km"] + offset_km[2]
        assert _offset_km(event, *place) == pytest.approx(offset_km, abs=0.5)
        for mark, axis in zip(marks, np.linalg.eigh(matrix)[1].T[[0, 2]], strict=True):
            east, north = (mark[1:] - ball[1:]) / ball[0]
            squared = east**2 + north**2  # of an equal-area projection
            seen = [north * (2 - squared) ** 0.5, east * (2 - squared) ** 0.5, 1 - squared]
            assert abs(axis @ seen) > np.cos(np.radians(1))
