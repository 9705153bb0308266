"""Is a non-double-couple tensor real, and do subevents explain it? (Kuge & Kawakatsu 1992)

`invert_cmt` fits mantle waves and long-period body waves by mode summation. `invert_subevents` fits
long-period and broadband P and SH by rays. None of the four uses another's answer.
"""

from workbench.methods.nondc.cmt import cmt_of, invert_cmt
from workbench.methods.nondc.cmt_result import CmtResult
from workbench.methods.nondc.estimate import Estimate
from workbench.methods.nondc.settings import CmtSettings, SubeventSettings
from workbench.methods.nondc.subevent_result import SubeventResult
from workbench.methods.nondc.subevents import invert_subevents, subevents_of

__all__ = [
    "CmtResult",
    "CmtSettings",
    "Estimate",
    "SubeventResult",
    "SubeventSettings",
    "cmt_of",
    "invert_cmt",
    "invert_subevents",
    "subevents_of",
]
