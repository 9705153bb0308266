"""A panel's background jobs."""

import threading

from workbench.apps.panel import Panel


def test_only_the_newest_job_says_that_it_was_cancelled():
    panel, may_go_on, seen = Panel(), threading.Event(), []

    def slow(report):
        may_go_on.wait(60)
        report(0.5, "too late")

    panel._start_job(slow)
    panel._start_job(lambda report: seen.append("newest"))
    with panel._state:
        assert panel._state.wait_for(lambda: len(panel._jobs) == 1, 60)
    may_go_on.set()
    panel.wait()
    assert seen == ["newest"]
    assert "cancelled" not in panel.activity.value

    may_go_on.clear()
    panel._start_job(slow)
    panel.cancel()
    may_go_on.set()
    panel.wait()
    assert "cancelled" in panel.activity.value
    panel.close()
