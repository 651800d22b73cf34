"""Draw the figures in docs/sketches: the primer's sketches, and the pictures that the tutorial makes."""

import os
import subprocess
import sysconfig
import tempfile
from pathlib import Path

import azaniso as az
import numpy as np
from azaniso.plots.style import BLUE, GREEN, RED
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Arc, Polygon
from matplotlib.text import Text
from PIL import Image, ImageOps

from tools.examples import examples_of

ROOT = Path(__file__).resolve().parent.parent
SKETCHES = ROOT / "docs" / "sketches"

# The layer of the tutorial. Its slow direction is in degrees counter-clockwise from x.
SLOW = 30.0
FAST = SLOW + 90
# The ellipse is drawn far flatter than any rock's, so that its axes can be told apart.
SLOW_RADIUS = 0.62
FAST_RADIUS = 1.0
GREY = "0.45"
LABEL_BOX = {"facecolor": "white", "edgecolor": "none", "alpha": 0.85}
# Sixteen shades of grey keep a committed picture of noisy traces small.
GREY_BITS = 4


def _toward(degrees: float, length: float = 1.0) -> np.ndarray:
    """The point on the map at this direction, counter-clockwise from x, and this distance."""
    angle = np.radians(degrees)
    return length * np.array([np.cos(angle), np.sin(angle)])


def _arrow(panel: Axes, start: np.ndarray, end: np.ndarray, colour: str, width: float = 1.2) -> None:
    style = {"arrowstyle": "-|>", "color": colour, "linewidth": width, "shrinkA": 0, "shrinkB": 0}
    panel.annotate("", xy=tuple(end), xytext=tuple(start), arrowprops=style)


def _label(panel: Axes, where: np.ndarray, text: str, colour: str = "black", align: str = "center") -> Text:
    return panel.text(where[0], where[1], text, color=colour, ha=align, va="center")


def _angle(panel: Axes, start: float, end: float, radius: float, colour: str) -> None:
    """An arc from one direction to another, with an arrowhead at its end."""
    panel.add_patch(Arc((0, 0), 2 * radius, 2 * radius, theta1=min(start, end), theta2=max(start, end), color=colour))
    just_before = end - np.sign(end - start) * 3
    _arrow(panel, _toward(just_before, radius), _toward(end, radius), colour)


def _map_view(panel: Axes, title: str) -> None:
    """What both maps show: the survey's axes, the fractures, the NMO ellipse and its two axes."""
    origin = np.zeros(2)
    for across in np.arange(-1.0, 1.01, 0.2):
        half_length = np.sqrt(1.1**2 - across**2)
        ends = np.array([_toward(SLOW, across) + _toward(FAST, along) for along in (-half_length, half_length)])
        panel.plot(*ends.T, color="0.85", linewidth=1, linestyle=(0, (7, 3)), zorder=0)

    turn = np.linspace(0, 2 * np.pi, 200)[:, None]
    ellipse = np.cos(turn) * _toward(SLOW, SLOW_RADIUS) + np.sin(turn) * _toward(FAST, FAST_RADIUS)
    panel.plot(*ellipse.T, color=GREEN)
    _label(panel, np.array([-1.15, 0.5]), "NMO\nellipse", GREEN)

    for direction, name in ((0.0, "x (east)"), (90.0, "y (north)")):
        _arrow(panel, _toward(direction, -1.2), _toward(direction, 1.6), GREY)
        _label(panel, _toward(direction, 1.6) + (0, 0.12 if direction else -0.14), name, GREY)
    for direction, colour in ((SLOW, RED), (FAST, BLUE)):
        panel.plot(*np.array([origin, _toward(direction, -1.2)]).T, color=colour, linewidth=1)
        _arrow(panel, origin, _toward(direction, 1.55), colour, 2)
    _label(panel, _toward(SLOW, 1.6) + (0.1, 0.12), "$x_1$: slow", RED)
    _label(panel, _toward(FAST, 1.6) + (-0.15, 0.18), "$x_2$: fast, along\nthe fractures", BLUE)
    panel.set(title=title, xlim=(-1.6, 2.2), ylim=(-1.3, 1.9), aspect="equal")
    panel.set_axis_off()


def draw_directions() -> Figure:
    """One fractured layer from above, with its directions as the suite counts them and as compass bearings."""
    figure = Figure(figsize=(9, 4.1), layout="constrained")
    from_x, from_north = figure.subplots(1, 2)

    _map_view(from_x, "By default: counter-clockwise from x")
    _angle(from_x, 0, SLOW, 1.15, RED)
    _label(from_x, _toward(SLOW / 2, 1.2), f"azimuth = {SLOW:.0f}°", RED, "left")
    _angle(from_x, 0, FAST, 0.4, BLUE)
    from_x.annotate(
        f"strike = {FAST:.0f}°",
        xy=tuple(_toward(65, 0.4)),
        xytext=(0.25, 1.2),
        color=BLUE,
        arrowprops={"arrowstyle": "-", "color": BLUE, "linewidth": 0.6},
    )

    # Directions repeat every 180 degrees, so the bearing of the strike is taken to its other end.
    _map_view(from_north, "With compass=y: clockwise from north")
    _angle(from_north, 90, SLOW, 1.15, RED)
    _label(from_north, np.array([0.2, 1.3]), f"azimuth_compass = {(90 - SLOW) % 180:.0f}°", RED, "left")
    _angle(from_north, 90, FAST - 180, 0.4, BLUE)
    from_north.annotate(
        f"strike_compass = {(90 - FAST) % 180:.0f}°",
        xy=tuple(_toward(-30, 0.4)),
        xytext=(0.85, -0.65),
        color=BLUE,
        arrowprops={"arrowstyle": "-", "color": BLUE, "linewidth": 0.6},
    )
    return figure


def _projected(x1: float, x2: float, x3: float) -> np.ndarray:
    """A point of the layer on the page: x1 to the right, x2 away from the reader, and x3 downward."""
    return np.array([x1 + 0.55 * x2, 0.4 * x2 - x3])


def _face(panel: Axes, corners: list[tuple[float, float, float]], colour: str) -> None:
    outline = np.array([_projected(*corner) for corner in corners])
    panel.add_patch(Polygon(outline, facecolor=(colour, 0.16), edgecolor=colour, linewidth=1.5))


def draw_planes() -> Figure:
    """A block of the layer, whose three visible faces are parallel to its planes of symmetry."""
    figure = Figure(figsize=(9, 3.1), layout="constrained")
    panel = figure.subplots()
    width = 2.0
    length = 2.2
    height = 1.15

    _face(panel, [(0, 0, 0), (width, 0, 0), (width, 0, height), (0, 0, height)], RED)
    _face(panel, [(width, 0, 0), (width, length, 0), (width, length, height), (width, 0, height)], BLUE)
    _face(panel, [(0, 0, 0), (width, 0, 0), (width, length, 0), (0, length, 0)], GREEN)
    for x1 in np.linspace(0, width, 9)[1:-1]:
        fracture = np.array([_projected(x1, length, 0), _projected(x1, 0, 0), _projected(x1, 0, height)])
        panel.plot(*fracture.T, color="0.6", linewidth=0.8, linestyle=(0, (7, 3)), zorder=0)

    front = "$x_1$–$x_3$ plane: index 2\ndelta2, eps2, gamma2\nacross the fractures: slow"
    _label(panel, _projected(width / 2, 0, height / 2), front, RED).set_bbox(LABEL_BOX)
    top = "$x_1$–$x_2$ plane: index 3\ndelta3"
    _label(panel, _projected(width / 2, length / 2, 0), top, GREEN).set_bbox(LABEL_BOX)
    side = "$x_2$–$x_3$ plane: index 1\ndelta1, eps1, gamma1\nalong the fractures: fast"
    _label(panel, _projected(width, length, height / 2) + (0.1, 0), side, BLUE, "left")

    corner = np.array([-1.5, -0.1])
    for tip, name, shift in (
        (_projected(0.8, 0, 0), "$x_1$, at azimuth", (0.1, -0.16)),
        (_projected(0, 1.1, 0), "$x_2$, at strike", (0.1, 0.13)),
        (_projected(0, 0, 0.75), "$x_3$, vertical", (0, -0.13)),
    ):
        _arrow(panel, corner, corner + tip, "black")
        _label(panel, corner + tip + shift, name)
    panel.set(xlim=(-2.0, 4.9), ylim=(-1.25, 1.0), aspect="equal")
    panel.set_axis_off()
    return figure


def draw_moveout() -> Figure:
    """Where the base of the tutorial's fractured layer is imaged when the fractures are left out of the migration."""
    background = az.Table({"thickness": [800, 600], "vp0": [2500, 3000]}, unit="m")
    earth = background.assign(delta2=[0, -0.08], eps2=[0, -0.08], azimuth=SLOW)
    gathers = az.model_angle_gathers(earth, background)
    picks = az.pick_moveout(gathers, depths=[1400])
    angles = gathers.axes[1].values
    azimuths = gathers.axes[2].values
    depth = picks["depth"].reshape(len(azimuths), len(angles))

    figure = Figure(figsize=(8, 3.3), layout="constrained")
    panel = figure.subplots()
    for angle, shade in ((20, "0.65"), (30, "0.4"), (40, "0.0")):
        curve = depth[:, np.abs(angles - angle).argmin()]
        panel.plot(azimuths, curve, color=shade, label=f"{angle}°")
    for direction, name, colour in ((SLOW, "slow", RED), (FAST, "fast (strike)", BLUE)):
        panel.axvline(direction, color=colour, linewidth=1)
        panel.text(direction, 1.02, name, color=colour, ha="center", transform=panel.get_xaxis_transform())
    panel.set(xlabel="Azimuth (degrees)", ylabel="Imaged depth (m)", xlim=(0, 180), xticks=range(0, 181, 30))
    panel.invert_yaxis()
    figure.legend(title="Reflection angle", loc="outside right center", frameon=False)
    return figure


def copy_tutorial_pictures() -> None:
    """Run the tutorial's own commands, so that its pictures are the ones that a reader gets."""
    path = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]
    environment = os.environ | {"PATH": path, "DATAPATH": "./"}
    commands = [example.code for example in examples_of(ROOT / "docs" / "tutorial.md") if example.language == "sh"]
    with tempfile.TemporaryDirectory() as folder:
        script = "".join(commands)
        subprocess.run(["bash", "-ec", script], cwd=folder, env=environment, check=True, stdout=subprocess.DEVNULL)
        for name in ("gather.png", "flat.png"):
            with Image.open(Path(folder) / name) as image:
                grey = ImageOps.posterize(image.convert("L"), GREY_BITS)
            ImageOps.autocontrast(grey).save(SKETCHES / f"tutorial-{name}", optimize=True)


def main() -> None:
    SKETCHES.mkdir(exist_ok=True)
    for name, draw in (("directions", draw_directions), ("planes", draw_planes), ("moveout", draw_moveout)):
        draw().savefig(SKETCHES / f"{name}.png", dpi=110, metadata={"Software": None})
    copy_tutorial_pictures()


if __name__ == "__main__":
    main()
