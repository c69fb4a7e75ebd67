#!/usr/bin/python3
"""Makes the examples' meshes from their .geo files, and the tables of fibres and conductivities."""
import subprocess
from pathlib import Path

import meshio
import numpy as np

FOLDER = Path(__file__).resolve().parents[1] / "parameter_files" / "meshes"


def write_fibres() -> None:
    """The helix angle falls from 60 degrees at radius 20 to -60 at radius 26."""
    mesh = meshio.read(FOLDER / "tissue.msh")
    x, y, _ = mesh.points[mesh.get_cells_type("tetra")].mean(axis=1).T
    radius = np.hypot(x, y)
    helix = np.radians(60 - 20 * (radius - 20))
    fibres = np.column_stack([-y / radius * np.cos(helix), x / radius * np.cos(helix), np.sin(helix)])
    np.savetxt(FOLDER / "tissue-fibres.csv", fibres, fmt="%.3f", delimiter=",", header="x,y,z", comments="")


def write_conductivities() -> None:
    """Each layer varies by a factor of 2 about its mean. The silt has a window of sand before the well."""
    mesh = meshio.read(FOLDER / "site.msh")
    x, y, z = mesh.points[mesh.get_cells_type("tetra")].mean(axis=1).T
    is_silt = (12 < z) & (z < 16) & (np.hypot(x - 170, y - 100) > 30)
    level = np.where(is_silt, 0.1, np.where(z < 12, 40, 10)) * 2 ** (np.sin(x / 23 + z) * np.sin(y / 17))
    np.savetxt(FOLDER / "site-conductivity.csv", np.column_stack([level, level, level / 5]), fmt="%.2g",
               delimiter=",", header="Kx,Ky,Kz", comments="")


if __name__ == "__main__":
    for name in "leaking-tank", "aquifer", "divertor", "tissue", "hemker", "site":
        subprocess.run(["gmsh", "-3", "-v", "2", FOLDER / f"{name}.geo", "-o", FOLDER / f"{name}.msh"],
                       check=True)
    write_fibres()
    write_conductivities()
