"""report.html: what its pictures show, that a browser takes it, and that users' text stays text."""
import base64
import io
import os
import re
import shutil
import subprocess
from html.parser import HTMLParser

import numpy as np
import pytest
from PIL import Image

from conftest import EXAMPLES, RANKS, read_with_vtk

NAME = '<b>"x"</b>'
LINE = {"Dimension": 1, "Equation/Diffusion": 0.01, "Equation/Velocity": 1, "Boundary/Value": "x"}
CUBE = {"Dimension": 3, "Mesh/Subdivisions": 6, "Equation/Velocity": "40; 30; 10",
        "Boundary/Value": "x * y + z / 3"}
IN_TIME = {"Time/End time": 1e-4, "Time/Step": 1e-5, "Time/Initial value": "x < 0.3"}
STUDY = {"Study/Parameter": "Mesh/Subdivisions", "Study/Values": "4, 8", "Equation/Exact solution": "x * x"}


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.addresses, self.texts = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for key, value in attributes if key in ("href", "src")]

    def handle_data(self, data):
        self.texts.append(data)

    @property
    def images(self):
        files = [address.split(",")[1] for address in self.addresses if address.startswith("data:image/png")]
        return [np.array(Image.open(io.BytesIO(base64.b64decode(file))).convert("RGBA"), int)
                for file in files]


def source_of(run):
    return (run.directory / "report.html").read_text()


def images_of(run):
    return Page(source_of(run)).images


def is_warm(image):
    """Orange and yellow are warm; the blues are not."""
    return (image[..., 0] > image[..., 2] + 15) & (image[..., 3] > 0)


def centres(image):
    """Of the pixels, in the unit square."""
    height, width = image.shape[:2]
    return np.meshgrid((np.arange(width) + 0.5) / width, 1 - (np.arange(height) + 0.5) / height)


def open_in_browser(path, profile):
    """The document as Chromium holds it, and the messages on its console."""
    browser = shutil.which("chromium") or pytest.skip("Chromium is not installed")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
             "--disable-background-networking",
             "--disable-component-update", "--disable-sync", f"--user-data-dir={profile}",
             "--enable-logging=stderr", "--dump-dom"] + (["--no-sandbox"] if os.geteuid() == 0 else [])
    process = subprocess.run([browser, *flags, path.as_uri()], capture_output=True, text=True, timeout=300)
    assert process.returncode == 0, process.stderr
    return process.stdout, [line for line in process.stderr.splitlines() if "CONSOLE" in line]


def test_every_kind_of_page_loads_without_errors(acute, tmp_path):
    kinds = {
        "line": ([], LINE, ["The solution", "The witness"]),
        "plane": ([EXAMPLES / "example-5.2.prm"], {},
                  ["The witness", "Histogram of the angles", "Convection"]),
        "cube": ([], CUBE, ["The solution", "The ladder of conditions", "What to do"]),
        "adaptive": ([EXAMPLES / "hole.prm"], {"Adaptation/Method": "flip"}, ["Before", "After", "Cycle"]),
        "transient": ([], IN_TIME, ["The range in time", "The integral in time"]),
        "constant": ([], {"Boundary/Value": 3, "Mesh/Upper corner": "1000, 1e-3"}, ["The solution"]),
        "study": ([], STUDY, ["Errors", "L2 order"]),
    }
    for kind, (arguments, settings, titles) in kinds.items():
        source = source_of(acute(*arguments, settings=settings, output=kind))
        page = Page(source)
        assert set(titles) <= set(page.texts), kind
        assert "script" not in page.tags and not re.search(r"https?:|\{\}|[ML ]-?(nan|inf)\b", source), kind
        assert all(link.startswith("data:") or (tmp_path / kind / link).is_file() for link in page.addresses)
    # A page with a broken path shows that the console is heard.
    (tmp_path / "broken.html").write_text('<svg><path d="Mnan 0"/></svg>')
    frames = [f"{kind}/report.html" for kind in kinds] + ["broken.html"]
    (tmp_path / "all.html").write_text("".join(f'<iframe src="{frame}"></iframe>' for frame in frames))
    _, messages = open_in_browser(tmp_path / "all.html", tmp_path / "profile")
    assert len(messages) == 1 and "broken.html" in messages[0], messages


def test_the_name_of_a_group_stays_text(acute, tmp_path):
    (tmp_path / "<i>&.msh").write_text(
        f'$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 1 "{NAME}"\n$EndPhysicalNames\n'
        "$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n"
        "$Elements\n2\n1 1 2 1 1 1 2\n2 2 2 0 1 1 2 3\n$EndElements\n")
    run = acute("<i>&.msh", settings={"Mesh/Refinements": 2, "Point <u>/Location": "0.2, 0.2"})
    document, messages = open_in_browser(run.directory / "report.html", tmp_path / "profile")
    page = Page(document)
    assert not messages and not page.tags & {"b", "i", "u"}
    assert {NAME, "<i>&.msh", "u at <u>"} <= set(page.texts)


def test_the_warm_region_is_where_the_solution_is_negative(acute):
    from matplotlib.tri import LinearTriInterpolator, Triangulation
    from vtkmodules.util.numpy_support import vtk_to_numpy

    run = acute(EXAMPLES / "hole.prm")
    piece = read_with_vtk(run.directory / "solution.0.vtu")
    mesh = Triangulation(*vtk_to_numpy(piece.GetPoints().GetData())[:, :2].T,
                         vtk_to_numpy(piece.GetCells().GetConnectivityArray()).reshape(-1, 3))
    image = images_of(run)[0]
    u = LinearTriInterpolator(mesh, vtk_to_numpy(piece.GetPointData().GetArray("u")))(*centres(image))
    assert np.array_equal(image[..., 3] == 0, u.mask) and u.mask.any()
    negative = u.filled(0) < -run["solution.rounding"]
    assert negative.mean() > 0.2 and np.mean(is_warm(image) != negative) < 1e-3


def test_slices_cut_the_middle_planes(acute):
    run = acute(settings={"Dimension": 3, "Mesh/Subdivisions": 4, "Boundary/Value": "x + 3 * y + 6 * z"})
    lightness = {}
    for image, (across, up, rest) in zip(images_of(run), [(1, 3, 3), (1, 6, 1.5), (3, 6, 0.5)]):
        x, y = centres(image)
        u = across * x + up * y + rest
        assert (image[..., 3] == 255).all()
        # Contours lie at the whole numbers, and between two of them there is one colour.
        for band in np.unique(u.astype(int)):
            lightness.setdefault(band, set()).update(image[np.abs(u - band - 0.5) < 0.45].sum(axis=1))
    assert [len(lightness[band]) for band in range(10)] == [1] * 10
    assert all(min(lightness[band]) > min(lightness[band + 1]) for band in range(9))


def test_obtuse_cells_show_even_between_the_centres_of_pixels(acute):
    coupling = "-0.9 * (x > 0.25) * (x < 0.25025)"
    run = acute(settings={"Mesh/Subdivisions": "4000, 2",
                          "Equation/Diffusion": f"1; {coupling}; {coupling}; 1"})
    image = images_of(run)[1]
    x, _ = centres(image)
    assert is_warm(image).any() and np.abs(x[is_warm(image)] - 0.25).max() < 0.005
    assert "Obtuse, as the diffusion sees them: 4 of 16,000 cells." in source_of(run)


@pytest.mark.parametrize("arguments, settings", [
    ([], LINE), ([], CUBE), ([EXAMPLES / "hole.prm"], {"Adaptation/Method": "flip", "Mesh/Subdivisions": 18}),
    ([EXAMPLES / "example-5.2.prm"], {"Mesh/Subdivisions": 55}), ([], {"Mesh/Subdivisions": 1})])
def test_the_pictures_do_not_depend_on_the_ranks(acute, arguments, settings):
    def drawings(run):
        return re.findall(r"<svg.*?</svg>", re.sub(r'href="data:[^"]*"', "", source_of(run)), re.S)

    first, *others = [acute(*arguments, settings=settings, ranks=n, output=str(n)) for n in RANKS]
    for other in others:
        assert drawings(other) == drawings(first)
        # The solver's error may move a pixel across a contour.
        for a, b in zip(images_of(first), images_of(other), strict=True):
            assert np.mean(a != b) < 1e-4


def test_noise_in_every_pixel_stays_under_3_mb(acute):
    noise = "sin(1e5 * x * y + 3e4 * x)"
    run = acute(settings={"Mesh/Subdivisions": 150, "Equation/Reaction": 1e9,
                          "Equation/Source": f"1e9 * {noise}",
                          "Equation/Diffusion": f"1; 0.9 * {noise}; 0.9 * {noise}; 1",
                          "Output/Fields": "none"})
    assert 3e5 < (run.directory / "report.html").stat().st_size < 3e6


def test_pictures_can_be_switched_off(acute):
    assert (acute().directory / "report.html").exists()
    assert not (acute(settings={"Output/Pictures": "false"}).directory / "report.html").exists()


def figure_of(run, title):
    return re.search(f"<h3>{title}.*?</figure>", source_of(run), re.DOTALL)[0]


@pytest.mark.parametrize("ranks", RANKS)
def test_flow_lines_follow_the_flow(acute, ranks):
    """With h = x y, the water goes along (-y, -x), on the curves where x^2 - y^2 is constant."""
    run = acute(ranks=ranks, settings={
        "Equation/Velocity": "flow", "Boundary/Head": "x * y", "Mesh/Subdivisions": 64})
    figure = figure_of(run, "The head")
    left, top, side = map(float, re.search(r'<image x="(.*?)" y="(.*?)" width="(.*?)"', figure).groups())
    strokes = re.search(r'class="flow" d="M(.*?)"', figure)[1].split("M")
    lines = [np.array([point.split() for point in stroke.split("L")], float) for stroke in strokes[::2]]
    assert len(lines) > 15
    for line in lines:
        x, y = (line[:, 0] - left) / side, 1 - (line[:, 1] - top) / side
        assert np.ptp(x**2 - y**2) < 0.01 and x[-1] * y[-1] < x[0] * y[0]


def test_a_plume_has_a_colour_for_each_decade_and_slices_through_its_peak(acute):
    run = acute(ranks=2, settings={
        "Dimension": 3, "Mesh/Subdivisions": 8, "Boundary/Type": "closed", "Time/End time": 1e-12,
        "Time/Step": 1, "Time/Initial value": "10^(-8 * (abs(x - 0.25) + abs(y - 0.75) + abs(z - 0.125)))"})
    for title in "The plume", "The solution":
        assert {"x = 0.25", "y = 0.75", "z = 0.125"} < set(Page(figure_of(run, title)).texts)
    plan = Page(figure_of(run, "The plume")).images[0]
    # Along y = 0.75, u falls by a decade in each cell.
    columns = (plan.shape[1] * (0.25 + (np.arange(6) + 0.5) / 8)).astype(int)
    assert (np.diff(plan[plan.shape[0] // 4, columns, :3].sum(axis=1)) > 0).all()


def test_a_run_in_time_shows_its_points_and_its_budget(acute, tmp_path):
    run = acute(EXAMPLES / "doublet.prm", ranks=2, settings={
        "Mesh/Subdivisions": 10, "Time/Step": 200, f"Point {NAME}/Location": 500})
    assert {"injector", "pump", NAME} < set(Page(figure_of(run, "Breakthrough")).texts)
    budget = set(Page(figure_of(run, "The budget")).texts)
    assert {"stored", "points.injector", "points.pump"} < budget and "sources" not in budget
    assert "b" not in Page(source_of(run)).tags
