"""The numbers that this method reports beside those of any slip model."""

from workbench.results.quantity import Level, Quantity

_DETAIL = Level.DETAIL

INVERTED_MOMENT = Quantity(
    "inverted_moment_nm", "moment from the records", "N m", level=Level.HEADLINE
)
INVERTED_MAGNITUDE = Quantity("inverted_magnitude", "Mw from the records", decimals=2)
MOMENT_RATIO = Quantity(
    "moment_ratio", "ratio of the records' moment to the catalogue's", decimals=2, level=_DETAIL
)
FRONT_VELOCITY = Quantity("front_velocity_km_s", "front velocity", "km/s")
NODE_DURATION = Quantity("node_duration_s", "length of a time window", "s")
TIME_WINDOWS = Quantity("time_windows", "number of time windows", decimals=0, level=_DETAIL)
RAKE_RANGE = Quantity("rake_range_deg", "largest turn of a cell's rake", "°", level=_DETAIL)
TURN = Quantity(
    "turn_deg", "turn from the first mechanism to the last", "°", decimals=0, level=_DETAIL
)
CONSTANT_MISFIT = Quantity(
    "constant_misfit", "misfit with one mechanism", decimals=3, level=_DETAIL
)
