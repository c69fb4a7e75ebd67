"""Small problems with exact solutions, on generated boxes. PROBLEMS has the --set assignments of each."""
from typing import Any

Settings = dict[str, Any]

DEGREE_2 = {"Scheme/Degree": 2}
LEFT = {"Mesh/Split": "left"}
ACUTE_SPLIT = {"Mesh/Split": "acute"}
CENTRED = {"Mesh/Lower corner": -0.5, "Mesh/Upper corner": 0.5}


def problem(dimension: int, exact: str, **equation: Any) -> Settings:
    """The keywords are keys of Equation. The boundary takes the exact values."""
    keys = {f"Equation/{key.replace('_', ' ').capitalize()}": value for key, value in equation.items()}
    return {"Dimension": dimension, "Equation/Exact solution": exact, "Boundary/Value": exact, **keys}


def solved(base: Settings, subdivisions: int, scheme: str = "galerkin") -> Settings:
    return base | {"Mesh/Subdivisions": subdivisions, "Scheme/Method": scheme}


def in_time(base: Settings, end: float, steps: int, theta: float) -> Settings:
    return base | {"Time/End time": end, "Time/Step": end / steps, "Time/Theta": theta,
                   "Time/Initial value": base["Equation/Exact solution"],
                   "Certificate/Error estimate": "always"}


def flux(side: str, value: str, transfer: float = 0) -> Settings:
    return {f"Boundary {side}/Type": "flux", f"Boundary {side}/Value": value,
            f"Boundary {side}/Transfer": transfer}


def sovinec(ratio: float) -> Settings:
    """Heat that should follow closed field lines."""
    u = "cos(pi*x) * cos(pi*y)"
    return problem(2, u, source=f"2 * pi^2 * {u}", diffusion_model="fibre", fibre_diffusion=ratio,
                   fibre_direction="cos(pi*x) * sin(pi*y); -sin(pi*x) * cos(pi*y)"
                   ) | CENTRED | {"Boundary/Value": 0}


def streaks(slope: float, ratio: float) -> Settings:
    """Waves that decay slowly along straight fibres."""
    return problem(2, f"exp(-6 * (x + {slope} * y) / sqrt({ratio})) * cos(6 * ({slope} * x - y))",
                   diffusion_model="fibre", fibre_direction=f"1; {slope}", fibre_diffusion=ratio)


def dispersion(along: float, across: float) -> Settings:
    """The keywords that give these diffusivities at unit speed."""
    return {"diffusion_model": "dispersion", "diffusion": across / 2,
            "longitudinal_dispersivity": along - across / 2, "transverse_dispersivity": across / 2}


def plume_2d(along: float, across: float) -> Settings:
    """A Gaussian plume, oblique to the mesh. The source cancels its longitudinal dispersion."""
    s, n = "(0.8*x + 0.6*y + 0.2)", "(0.8*y - 0.6*x - 0.15)"
    q = f"({n}^2 / (4 * {across} * {s}))"
    u = f"exp(-{q}) / sqrt({s})"
    return problem(2, u, velocity="0.8; 0.6", source=f"-{along} * {u} * ({q}^2 - 3*{q} + 0.75) / {s}^2",
                   **dispersion(along, across))


def plume_3d(along: float, across: float) -> Settings:
    """A point source upstream of the box."""
    r = f"sqrt((x + 0.3)^2 + {along / across} * ((y - 0.5)^2 + (z - 0.5)^2))"
    return problem(3, f"exp((x + 0.3 - {r}) / {2 * along}) / {r}", velocity="1; 0; 0",
                   **dispersion(along, across))


def pulse(d: float, velocity: str, centre_x: str, centre_y: str) -> Settings:
    """A Gaussian that spreads while a rigid motion carries it."""
    width = f"(0.01 + 4 * {d} * t)"
    return problem(2, f"0.01 / {width} * exp(-((x - ({centre_x}))^2 + (y - ({centre_y}))^2) / {width})",
                   diffusion=d, velocity=velocity)


def outflow_layer(dimension: int, d: float) -> Settings:
    return problem(dimension, " * ".join(f"(1 - exp(({x} - 1) / {d}))" for x in "xyz"[:dimension]),
                   diffusion=d, velocity="; ".join("1" * dimension))


def shear_layer(d: float, width: float) -> Settings:
    """An interior layer along an oblique flow."""
    u = f"tanh((0.8*y - 0.6*x - 0.1) / {width})"
    return problem(2, u, diffusion=d, velocity="0.8; 0.6", source=f"2 * {d} / {width}^2 * {u} * (1 - {u}^2)")


def turning_point(d: float) -> Settings:
    return problem(1, f"erf((x - 0.47) / sqrt(2 * {d}))", diffusion=d, velocity="0.47 - x")


def reaction_layer(dimension: int, width: float) -> Settings:
    return problem(dimension, " + ".join(f"exp(-{x} / {width})" for x in "xyz"[:dimension]),
                   diffusion=f"{width}^2", reaction=1)


def reaction_front(dimension: int, width: float) -> Settings:
    """An interior layer where the source jumps."""
    n = "(x - 0.47)" if dimension == 1 else "(0.8*x + 0.6*y - 0.67)"
    return problem(dimension, f"sign{n} * (1 - exp(-abs{n} / {width}))", diffusion=f"{width}^2", reaction=1,
                   source=f"sign{n}")


def two_materials(at: float, ratio: float) -> Settings:
    d, flow = f"(x < {at} ? 1 : {ratio})", f"(x - {at}) * sin(pi*y)"
    return problem(2, f"{flow} / {d}", diffusion=d, source=f"pi^2 * {flow}")


def inclusion(ratio: float) -> Settings:
    """A disc of another material in a uniform gradient."""
    return problem(2, f"x * (1 + (1 - {ratio}) / (1 + {ratio}) * 0.09 / max(0.09, x^2 + y^2))",
                   diffusion=f"x^2 + y^2 < 0.09 ? {ratio} : 1") | CENTRED


FVCA5 = problem(2, "16 * x * (1 - x) * y * (1 - y)", diffusion="1.5; 0.5; 0.5; 1.5",
                source="48 * (x * (1 - x) + y * (1 - y)) - 16 * (1 - 2*x) * (1 - 2*y)")
FVCA6 = problem(3, "1 + sin(pi*x) * sin(pi*(y + 1/2)) * sin(pi*(z + 1/3))",
                diffusion="1; 0.5; 0; 0.5; 1; 0.5; 0; 0.5; 1",
                source="pi^2 * (3 * sin(pi*x) * sin(pi*(y + 1/2)) * sin(pi*(z + 1/3))"
                       " - cos(pi*(y + 1/2)) * sin(pi*(x + z + 1/3)))")
STREAKS_3D = problem(3, "exp(-0.5 * (x - y)) * cos(3 * (x + y)) * cos(4 * sqrt(2) * z)",
                     diffusion_model="fibre", fibre_direction="1; -1; 0", fibre_diffusion=100)
L_SHAPE = problem(2, "(x^2 + y^2)^(1/3) * cos(2/3 * atan2(x - y, -x - y))") | CENTRED | {
    "Mesh/Hole lower corner": 0, "Mesh/Hole upper corner": 0.5}
# The condition changes its type in the middle of the lower side.
SLIT = problem(2, "sqrt(max(0, sqrt((x - 0.5)^2 + y^2) - x + 0.5))") | flux("slit", "0") | {
    "Boundary slit/Where": "y < 1e-9 && x < 0.5"}
COOLED = (problem(2, "exp(2*x) * cos(2*y)") | flux("xmax", "7 * exp(2) * cos(2*y)", 5)
          | flux("ymin", "0") | flux("ymax", "-2 * exp(2*x) * sin(2)"))
INSULATED = problem(3, "cos(pi*x) * cos(pi*y) * cos(pi*z)", reaction=1,
                    source="(1 + 3 * pi^2) * cos(pi*x) * cos(pi*y) * cos(pi*z)"
                    ) | {"Boundary/Type": "flux", "Boundary/Value": 0}
FIN = problem(1, "exp(-5*x)", reaction=25) | flux("xmin", "7", 2) | flux("xmax", "0", 5)
HEAT = problem(2, "exp(-2 * pi^2 * t) * sin(pi*x) * sin(pi*y)")
FRONT = problem(1, "erfc((x - 0.2 - t) / sqrt(0.008 * (t + 0.1))) / 2", diffusion=0.002, velocity=1)
DRIFT = pulse(0.002, "0.8; 0.6", "0.3 + 0.8*t", "0.3 + 0.6*t")
TURN = pulse(0.001, "0.5 - y; x - 0.5", "0.5 + 0.25 * cos(t)", "0.5 + 0.25 * sin(t)")

PROBLEMS: dict[str, Settings] = {
    "fvca5": solved(FVCA5, 32),
    "fvca5-acute": solved(FVCA5, 16, "auto") | ACUTE_SPLIT,
    "fvca5-degree-2": solved(FVCA5, 16) | DEGREE_2,
    "fvca6": solved(FVCA6, 9),
    "fvca6-degree-2": solved(FVCA6, 5) | DEGREE_2,
    "sovinec-1e3": solved(sovinec(1e3), 64),
    "sovinec-1e6": solved(sovinec(1e6), 64),
    "sovinec-1e3-coarse": solved(sovinec(1e3), 32, "bounded"),
    "sovinec-1e6-coarse": solved(sovinec(1e6), 24),
    "sovinec-1e6-degree-2": solved(sovinec(1e6), 32, "auto") | DEGREE_2,
    "streaks-along": solved(streaks(1, 1000), 32),
    "streaks-across": solved(streaks(1, 1000), 32) | LEFT,
    "streaks-across-limited": solved(streaks(1, 100), 32, "limited") | LEFT,
    "streaks-oblique": solved(streaks(0.4, 1000), 32, "bounded"),
    "streaks-3d": solved(STREAKS_3D, 9),
    "plume": solved(plume_2d(0.02, 0.002), 32),
    "plume-upwind": solved(plume_2d(0.02, 0.002), 32, "upwind") | LEFT,
    "plume-narrow": solved(plume_2d(0.005, 0.0005), 32, "supg") | LEFT,
    "plume-degree-2": solved(plume_2d(0.02, 0.002), 20, "supg") | DEGREE_2,
    "plume-3d": solved(plume_3d(0.1, 0.02), 9, "auto"),
    "outflow-1d-resolved": solved(outflow_layer(1, 0.02), 100),
    "outflow-1d-upwind": solved(outflow_layer(1, 0.02), 50, "upwind"),
    "outflow-1d-thin": solved(outflow_layer(1, 0.002), 40),
    "outflow-1d-thin-supg": solved(outflow_layer(1, 0.002), 40, "supg"),
    "outflow-resolved": solved(outflow_layer(2, 0.05), 32),
    "outflow-thin": solved(outflow_layer(2, 0.003), 32, "supg"),
    "outflow-thin-limited": solved(outflow_layer(2, 0.003), 32, "limited"),
    "turning-point-1d": solved(turning_point(1e-4), 40, "upwind"),
    "shear-resolved": solved(shear_layer(1e-3, 0.1), 32, "supg"),
    "shear-thin": solved(shear_layer(1e-6, 0.01), 32, "limited"),
    "shear-thin-upwind": solved(shear_layer(1e-6, 0.01), 32, "upwind") | LEFT,
    "reaction-1d-thin": solved(reaction_layer(1, 0.004), 40),
    "reaction-resolved": solved(reaction_layer(2, 0.1), 32),
    "reaction-thin": solved(reaction_layer(2, 0.005), 32, "auto"),
    "reaction-degree-2": solved(reaction_layer(2, 0.02), 16, "bounded") | DEGREE_2,
    "reaction-front-1d": solved(reaction_front(1, 0.05), 100),
    "reaction-front-thin": solved(reaction_front(2, 0.01), 32, "bounded"),
    "jump-on-lines": solved(two_materials(0.5, 100), 32),
    "jump-in-cells": solved(two_materials(0.48, 100), 32),
    "inclusion": solved(inclusion(0.1), 32, "auto"),
    "l-shape": solved(L_SHAPE, 32),
    "slit": solved(SLIT, 32),
    "fin-1d": solved(FIN, 20),
    "cooled": solved(COOLED, 32),
    "insulated-3d": solved(INSULATED, 8),
    "heat-euler": in_time(solved(HEAT, 32), 0.1, 20, 1),
    "heat-crank-nicolson": in_time(solved(HEAT, 32), 0.1, 20, 0.5),
    "front-1d": in_time(solved(FRONT, 100, "upwind"), 0.5, 50, 1),
    "pulse": in_time(solved(DRIFT, 32, "supg"), 0.5, 25, 0.5),
    "pulse-bounded": in_time(solved(DRIFT, 32, "bounded"), 0.5, 25, 1),
    "pulse-turning": in_time(solved(TURN, 32), 1.5, 30, 0.5),
}
