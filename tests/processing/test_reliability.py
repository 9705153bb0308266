from workbench.processing.reliability import is_reliable

from workbench._legacy import Judged, results_table
from workbench.results.check import Check, Verdict
from workbench.results.rules import withheld


class Good(Judged):
    cautions = ("The speed is not bracketed.",)


class Poor(Good):
    doubts = ("the fit is poor.", "the bands disagree.")


def test_doubts_come_before_cautions_and_decide():
    assert Good().reliable and is_reliable(Good().warnings)
    assert not (Poor().reliable or is_reliable(Poor().warnings))
    assert Poor().warnings[0] == "Not reliable: the fit is poor."
    assert Poor().warnings[-1] == Good.cautions[0]


def test_a_doubt_withholds_a_verdict():
    verdict = Verdict((Check("fit", True, "good"),))
    assert withheld(verdict, Good().doubts).resolved
    assert str(withheld(verdict, Poor().doubts)) == "not resolved: the fit is poor"


def test_a_table_leads_with_it():
    table = results_table([("Mw", "7", "")], None, "cmt", "", False, reliable=False)
    assert table.rows[0] == ("reliable", "no: see the first warning")
