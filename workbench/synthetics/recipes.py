"""``[replica]`` and ``[mantle_replica]``: the sources of a manifest's synthetic records."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from workbench.io.schema import Number, Plane, Positive, Section


class Patch(Section):
    """An ellipse in which slip tapers to zero: centre from the hypocentre, and full axes.

    ``mechanism`` is how it radiates, if that differs from the replica's plane.
    """

    along_strike_km: Number
    down_dip_km: Number
    length_km: Positive
    width_km: Positive
    share: Positive
    mechanism: Plane | None = None


class Replica(Section):
    """``[replica]``: the source of seeded synthetic records.

    ``noise`` is the rms as a fraction of each pulse's peak. The patches' shares of the moment
    sum to one.
    """

    seed: Annotated[int, Field(ge=0, strict=True)]
    plane: Plane
    rupture_velocity_km_s: Positive
    rise_time_s: Positive
    patches: tuple[Patch, ...]
    noise: Annotated[Number, Field(ge=0)] = 0.02
    note: str = ""

    @model_validator(mode="after")
    def _whole_moment(self) -> Self:
        total = sum(patch.share for patch in self.patches)
        if abs(total - 1) > 0.0101:
            raise ValueError(f"the shares of the patches sum to {total:g}, not 1")
        return self


class MantleReplica(Section):
    """A level line source at ``depth_km``, which runs from below the epicentre.

    ``length_km`` is the whole length, also where the rupture is bilateral. ``rise_ratio`` is the
    rise time over the rupture time, and ``noise`` an rms as a share of a typical record's.
    """

    seed: Annotated[int, Field(ge=0, strict=True)]
    depth_km: Annotated[Number, Field(ge=5, le=700)]
    length_km: Annotated[Positive, Field(le=2000)]
    azimuth_deg: Number
    rupture_velocity_km_s: Annotated[Number, Field(ge=0.5, le=8)]
    rise_ratio: Annotated[Number, Field(ge=0, le=10)] = 0.1
    bilateral: bool = False
    noise: Annotated[Number, Field(ge=0)] = 0.05
    note: str = ""
