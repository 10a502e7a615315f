"""Attenuation relations for peak acceleration, behind one interface."""

from collections.abc import Callable
from dataclasses import dataclass

from numpy.typing import ArrayLike

from yure.arrays import Floats
from yure.errors import InputError
from yure.source import morikawa_fujiwara, nakamura_tomita, si_midorikawa
from yure.source.limits import warn_of
from yure.source.origin import Origin
from yure.source.rupture import Rupture


@dataclass(frozen=True)
class Relation:
    """Its callables take a rupture, latitudes and longitudes."""

    title: str
    #: The ground that the median is for, in its authors' terms.
    ground: str
    #: log10; None where the authors give none.
    sigma: float | None
    median_gal: Callable[[Rupture, ArrayLike, ArrayLike], Floats]
    range_notes: Callable[[Rupture, ArrayLike, ArrayLike], tuple[str, ...]]

    def pga_gal(self, origin: Origin, lat: ArrayLike, lon: ArrayLike) -> Floats:
        """The median, with a RangeWarning for each input outside the relation's range."""
        rupture = sized_rupture(origin)
        warn_of(self.range_notes(rupture, lat, lon))
        return self.median_gal(rupture, lat, lon)


def sized_rupture(origin: Origin) -> Rupture:
    rupture = Rupture.of(origin)
    if not rupture.sized:
        raise InputError("The earthquake has no magnitude, so its shaking cannot be predicted. Give one.")
    return rupture


def of_coefficients(title: str, coefficients: nakamura_tomita.Coefficients, ground: str) -> Relation:
    """Nakamura & Tomita's form, as published or refitted."""
    return Relation(
        title,
        ground,
        None,
        lambda r, lat, lon: coefficients.pga_gal(r.mj, r.epicentral_km(lat, lon), r.depth_km),
        lambda r, lat, lon: nakamura_tomita.MAGNITUDE.notes(title, r.mj),
    )


RELATIONS = {
    "nakamura-tomita": of_coefficients(nakamura_tomita.TITLE, nakamura_tomita.PUBLISHED, "bedrock"),
    "otk": Relation(
        nakamura_tomita.OTK_TITLE,
        "bedrock",
        None,
        lambda r, lat, lon: nakamura_tomita.otk_pga_gal(r.mj, r.epicentral_km(lat, lon)),
        lambda r, lat, lon: nakamura_tomita.MAGNITUDE.notes(nakamura_tomita.OTK_TITLE, r.mj),
    ),
    "si-midorikawa": Relation(
        si_midorikawa.TITLE,
        "average soil",
        si_midorikawa.PGA_SIGMA,
        lambda r, lat, lon: si_midorikawa.pga_gal(r.mw, r.depth_km, r.fault_km(lat, lon), r.tectonics),
        si_midorikawa.range_notes,
    ),
    "morikawa-fujiwara": Relation(
        morikawa_fujiwara.TITLE,
        f"Vs30 {morikawa_fujiwara.REFERENCE_VS30_MS:g} m/s",
        morikawa_fujiwara.PGA_SIGMA,
        lambda r, lat, lon: morikawa_fujiwara.predict("PGA", r.mw, r.fault_km(lat, lon), r.tectonics),
        morikawa_fujiwara.range_notes,
    ),
}
