"""One control takes a lesson from its replica to fetched records."""

from workbench.apps.case_panel import CasePanel

SOURCE = ", magnitude = 7, planes = [{ strike = 0, dip = 45, rake = 90 }]"
REPLICA = """stations.list = [{ network = "IU", station = "A", latitude = 40, longitude = 0 }]
[replica]
seed = 1
plane = { strike = 0, dip = 45, rake = 90 }
rupture_velocity_km_s = 3
rise_time_s = 1
patches = [{ along_strike_km = 0, down_dip_km = 0, length_km = 9, width_km = 9, share = 1 }]
"""


class Recorder(CasePanel):
    def __init__(self, case):
        super().__init__(case, True, lambda each: False)
        self.opened = []
        self._show_first(self.data, self.image)

    def _open(self, case, replica):
        self.opened.append("replica" if replica else len(case.records().channels))

    def _draw(self):
        self._follow_menus()
        return lambda: b""


def choose_records(case):
    panel = Recorder(case)
    assert [label for label, _ in panel.data.options] == ["synthetic replica", "records (download)"]
    panel.data.value = False
    panel.wait()
    return panel


def test_choosing_records_fetches_and_opens_them(serve, load):
    serve()
    panel = choose_records(load(more=REPLICA, source=SOURCE))
    assert panel.error is None
    assert panel.opened == [9]
    assert panel.data.label == "records"


def test_a_failed_fetch_is_shown_and_leaves_the_replica(load):
    panel = choose_records(load(more=REPLICA, source=SOURCE))
    assert panel.error is not None
    assert panel.opened == []
    assert panel.data.label == "synthetic replica"
