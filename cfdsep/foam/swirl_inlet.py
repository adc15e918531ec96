"""An inlet ring round the z axis, through which the gas enters downward with a given swirl."""

import math
from dataclasses import dataclass

import numpy as np

SECTORS = 32  # OpenFOAM gives all parcels of one release the same velocity, so each has its own


@dataclass(frozen=True)
class SwirlInlet:
    axial: float  # downward
    tangential: float  # anticlockwise, seen from above

    def sector_velocities(self) -> np.ndarray:
        """In the middle of each."""
        angles = (np.arange(SECTORS) + 0.5) * 2 * math.pi / SECTORS
        turning = self.tangential * np.c_[-np.sin(angles), np.cos(angles)]
        return np.column_stack([turning, np.full(SECTORS, -self.axial)])

    @staticmethod
    def by_sector(points: np.ndarray) -> list[np.ndarray]:
        turns = np.arctan2(points[:, 1], points[:, 0]) / (2 * math.pi)
        sectors = np.floor(turns * SECTORS) % SECTORS
        return [points[sectors == sector] for sector in range(SECTORS)]
