"""The quantities that more than one method reports. Each method declares its own beside these."""

from workbench.results.quantity import Level, Quantity

_HEADLINE, _DETAIL = Level.HEADLINE, Level.DETAIL

# Size and mechanism
MAGNITUDE = Quantity("magnitude", "moment magnitude Mw", decimals=2, level=_HEADLINE)
MOMENT = Quantity("moment_nm", "seismic moment", "N m")
STRIKE = Quantity("strike", "strike", "°", decimals=0, lowest_deg=0)
DIP = Quantity("dip", "dip", "°", decimals=0)
RAKE = Quantity("rake", "rake", "°", decimals=0, lowest_deg=-180)
EPSILON = Quantity("epsilon", "non-double-couple component ε", decimals=2, level=_HEADLINE)
ELEMENTS = tuple(
    Quantity(f"m{indices}_nm", f"tensor element M{indices}", "N m", level=_DETAIL)
    for indices in ("rr", "tt", "pp", "rt", "rp", "tp")
)

# The centroid
DEPTH = Quantity("depth_km", "centroid depth", "km", decimals=1, level=_HEADLINE)
CENTROID_NORTH = Quantity("centroid_north_km", "centroid's offset to the north", "km")
CENTROID_EAST = Quantity("centroid_east_km", "centroid's offset to the east", "km")
CENTROID_DOWN = Quantity("centroid_down_km", "centroid's offset downward", "km")
CENTROID_DISTANCE = Quantity("centroid_distance_km", "centroid's distance from the epicentre", "km")
CENTROID_AZIMUTH = Quantity(
    "centroid_azimuth_deg", "centroid's azimuth from the epicentre", "°", decimals=0, lowest_deg=0
)
CENTROID_DEPTH = Quantity("centroid_depth_km", "depth of the slip's centroid", "km")
CENTROID_TIME = Quantity("centroid_time_s", "centroid time", "s")

# The rupture
RUPTURE_VELOCITY = Quantity("rupture_velocity_km_s", "rupture velocity", "km/s", level=_HEADLINE)
DURATION = Quantity("duration_s", "source duration", "s", level=_HEADLINE)
LENGTH = Quantity("length_km", "rupture length", "km", level=_HEADLINE)
AZIMUTH = Quantity("azimuth_deg", "rupture azimuth", "°", decimals=0, lowest_deg=0, level=_HEADLINE)
AREA = Quantity("area_km2", "rupture area", "km²")
STRESS_DROP = Quantity("stress_drop_mpa", "stress drop", "MPa", level=_HEADLINE)
PEAK_SLIP = Quantity("peak_slip_m", "peak slip", "m")
MEAN_SLIP = Quantity("mean_slip_m", "mean slip", "m")
RIGIDITY = Quantity("rigidity_pa", "rigidity at the hypocentre", "Pa", level=_DETAIL)

# Its second moments
SECOND_LENGTH = Quantity("second_moment_length_km", "second-moment length", "km", level=_HEADLINE)
SECOND_WIDTH = Quantity("second_moment_width_km", "second-moment width", "km")
SECOND_DURATION = Quantity("second_moment_duration_s", "second-moment duration", "s")
SECOND_STRESS_DROP = Quantity(
    "second_moment_stress_drop_mpa", "second-moment stress drop", "MPa", level=_DETAIL
)
CENTROID_SPEED = Quantity("centroid_speed_km_s", "speed of the centroid", "km/s", level=_DETAIL)

# The inversion
VARIANCE_REDUCTION = Quantity(
    "variance_reduction", "variance reduction", decimals=3, level=_HEADLINE
)
MISFIT = Quantity("misfit", "misfit", decimals=3, level=_DETAIL)
SMOOTHING = Quantity("smoothing", "smoothing")
CELL_SIZE = Quantity("cell_km", "cell size", "km", level=_DETAIL)
AZIMUTH_GAP = Quantity("azimuth_gap_deg", "widest gap in azimuth", "°", decimals=0, level=_DETAIL)

SHARED = {each.key: each for each in list(globals().values()) if isinstance(each, Quantity)}
"""The declarations above, by key."""
