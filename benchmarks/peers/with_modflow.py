"""slug.prm and doublet.prm in MODFLOW 6, with a cell around each vertex of Acute's mesh.

Usage: with_modflow.py slug|doublet|freundlich SUBDIVISIONS STEPS central|upstream|tvd|utvd FOLDER

freundlich is the doublet with the amount 0.25 u + 0.3 u^0.7 per volume. MODFLOW fails on its first step
without under-relaxation, of which delta-bar-delta is the quickest kind.
It prints one line of JSON. Its seconds are those of mf6 alone, without Python and the writing of the input.
"""
import json
import math
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from flopy import mf6

SIDE, POROSITY, LONGITUDINAL, TRANSVERSE = 1000, 0.25, 10, 0.5
COSINE, SINE = math.sqrt(3) / 2, -0.5
END_TIMES = {"slug": 500, "doublet": 2000, "freundlich": 2000}
INJECTOR, PUMP = (300, 700), (700, 300)


class Grid:
    """Row 0 is the northern one, and the cells on the rim are half as wide."""

    def __init__(self, n: int) -> None:
        self.spacing = SIDE / n
        edges = np.clip((np.arange(n + 2) - 0.5) * self.spacing, 0, SIDE)
        self.widths = np.diff(edges)
        middles = (edges[1:] + edges[:-1]) / 2
        self.x, self.y = np.meshgrid(middles, SIDE - middles)
        self.areas = self.widths[:, None] * self.widths
        self.package = {"nrow": n + 1, "ncol": n + 1, "delr": self.widths, "delc": self.widths,
                        "top": 1, "botm": 0}

    def cell_at(self, place: tuple[int, int]) -> tuple[int, int, int]:
        return 0, round((SIDE - place[1]) / self.spacing), round(place[0] / self.spacing)

    def plume(self, t: float) -> Any:
        along = COSINE * (self.x - 200) + SINE * (self.y - 700) - t
        across = COSINE * (self.y - 700) - SINE * (self.x - 200)
        result = 1
        for distance, dispersivity in (along, LONGITUDINAL), (across, TRANSVERSE):
            variance = 15**2 + 2 * dispersivity * t
            result = result * 15 / math.sqrt(variance) * np.exp(-distance**2 / (2 * variance))
        return result


def new_simulation(folder: Path, end_time: float, steps: int, krylov_method: str,
                   is_damped: bool = False) -> Any:
    simulation = mf6.MFSimulation(sim_ws=folder, verbosity_level=0)
    mf6.ModflowTdis(simulation, perioddata=[(end_time, steps, 1)])
    damping = {"under_relaxation": "dbd", "under_relaxation_gamma": 0.1, "under_relaxation_theta": 0.7,
               "under_relaxation_kappa": 0.1}
    mf6.ModflowIms(simulation, linear_acceleration=krylov_method, rcloserecord=1e-6, inner_dvclose=1e-8,
                   inner_maximum=2000, outer_dvclose=1e-6, outer_maximum=200,
                   **(damping if is_damped else {}))
    return simulation


def flow_model(case: str, grid: Grid, folder: Path) -> Any:
    model = mf6.ModflowGwf(new_simulation(folder, END_TIMES[case], 1, "cg"), save_flows=True)
    mf6.ModflowGwfdis(model, **grid.package)
    mf6.ModflowGwfic(model, strt=100)
    is_fixed = np.zeros(grid.x.shape, bool)
    if case == "slug":
        conductivity, heads = 1, SIDE - POROSITY * (COSINE * grid.x + SINE * grid.y)
        is_fixed[[0, -1], :] = is_fixed[:, [0, -1]] = True
    else:
        x, y = grid.x, grid.y
        pattern = np.sin(x / 47 + 2 * np.sin(y / 83)) * np.sin(y / 59 + 2 * np.cos(x / 71))
        conductivity, heads = 10 * np.exp(2 * pattern), np.full(x.shape, 100)
        is_fixed[0, 0] = True
        wells = [(grid.cell_at(INJECTOR), 100, 1), (grid.cell_at(PUMP), -100, 0)]
        mf6.ModflowGwfwel(model, stress_period_data=wells, auxiliary="u", pname="wells")
    mf6.ModflowGwfchd(model, stress_period_data=[((0, i, j), heads[i, j]) for i, j in np.argwhere(is_fixed)])
    mf6.ModflowGwfnpf(model, k=conductivity, save_saturation=True, save_specific_discharge=True)
    mf6.ModflowGwfoc(model, saverecord=[("head", "last"), ("budget", "last")], head_filerecord="heads",
                     budget_filerecord="flows")
    return model


def transport_model(case: str, grid: Grid, steps: int, scheme: str, folder: Path) -> Any:
    model = mf6.ModflowGwt(new_simulation(folder, END_TIMES[case], steps, "bicgstab", case == "freundlich"))
    mf6.ModflowGwtdis(model, **grid.package)
    mf6.ModflowGwtfmi(model, packagedata=[("gwfhead", "../flow/heads"), ("gwfbudget", "../flow/flows")])
    mf6.ModflowGwtic(model, strt=grid.plume(0) if case == "slug" else 0)
    mf6.ModflowGwtssm(model, sources=[("wells", "aux", "u") if case != "slug" else ()])
    isotherm = {"sorption": "freundlich", "bulk_density": 1, "distcoef": 0.3, "sp2": 0.7}
    mf6.ModflowGwtmst(model, porosity=POROSITY, **(isotherm if case == "freundlich" else {}))
    mf6.ModflowGwtdsp(model, alh=LONGITUDINAL, ath1=TRANSVERSE)
    mf6.ModflowGwtadv(model, scheme=scheme)
    mf6.ModflowGwtoc(model, saverecord=[("concentration", "frequency", max(steps // 10, 1))],
                     concentration_filerecord="states")
    return model


def seconds_of(model: Any) -> float:
    model.simulation.write_simulation(silent=True)
    start = time.perf_counter()
    has_converged, _ = model.simulation.run_simulation(silent=True)
    if not has_converged:
        sys.exit(f"MODFLOW failed in {model.simulation.sim_path}")
    return time.perf_counter() - start


def main(case: str, subdivisions: str, steps: str, scheme: str, folder: str) -> None:
    grid = Grid(int(subdivisions))
    seconds = seconds_of(flow_model(case, grid, Path(folder, "flow")))
    transport = transport_model(case, grid, int(steps), scheme, Path(folder, "transport"))
    seconds += seconds_of(transport)
    states = transport.output.concentration().get_alldata()
    answer = {"seconds": seconds, "min": states.min()}
    if case == "slug":
        exact = grid.plume(END_TIMES[case])
        squares = [np.sum(grid.areas * values**2) for values in (states[-1, 0] - exact, exact)]
        answer["relative_l2"] = math.sqrt(squares[0] / squares[1])
    else:
        answer["pump"] = [state[grid.cell_at(PUMP)] for state in states]
    print(json.dumps(answer))


if __name__ == "__main__":
    main(*sys.argv[1:])
