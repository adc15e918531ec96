"""Spalding's law for a wall that slips, so that parcels move along it.

The wall's velocity lags behind its cell's by only the share `held`. OpenFOAM's tabulated wall
function sees that difference, and the table makes it give the shear of a wall at rest.
"""

from dataclasses import dataclass

import numpy as np

KAPPA, E = 0.41, 9.8  # as in nutUSpaldingWallFunction
LAST = 6.0


@dataclass(frozen=True)
class WallLaw:
    held: float = 0.3
    first: float = -2.0  # of log10 Re, formed with the difference
    step: float = 0.05

    def speeds(self) -> list[float]:
        """The difference in wall units, at each Reynolds number."""
        speed = np.geomspace(1e-3, 50, 4000)
        x = KAPPA * speed
        distance = speed + (np.expm1(x) - x - x**2 / 2 - x**3 / 6) / E
        wanted = np.arange(self.first, LAST, self.step) - np.log10(self.held)
        found = self.held * np.interp(wanted, np.log10(speed * distance), speed)
        return found.round(5).tolist()
