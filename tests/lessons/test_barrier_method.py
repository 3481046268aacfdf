"""Lesson 5: what its prose says and its pictures show, against the model in mpmath."""

import ast
import inspect
import json
import re
from functools import cache
from urllib.parse import parse_qsl

import mpmath as mp
import numpy as np
import pytest
from pytest import approx

from irp import solve, textbook
from irp.cases import CASE_1, CASE_2, TWO_VALLEYS
from irp.figures.barrier_method.barrier_landscape import barrier_landscape
from irp.figures.barrier_method.descent_path import descent_map, descent_path
from irp.figures.barrier_method.descent_race import descent_race
from irp.figures.barrier_method.magnifier import Arrow
from irp.figures.barrier_method.shadow_price import shadow_price
from irp.figures.barrier_method.simplest_barrier import simplest_barrier
from irp.figures.barrier_method.zigzag import zigzag
from irp.figures.drawing.axis import Axis
from irp.figures.drawing.layout import lay_out
from irp.figures.drawing.marks import Dots, Line
from irp.solvers.barrier.one_theta import derivatives_at, minimiser
from tests import oracles
from tests.lessons.exercises import check_exercises
from tests.lessons.prose import NOTEBOOKS, prose_of, says
from tests.notebook_widgets import panels_of

START, OPTIMUM = (24, 3.6), 10058.541405
NOTEBOOK = NOTEBOOKS / "5-barrier-method.ipynb"
CELLS = json.loads(NOTEBOOK.read_text(encoding="utf-8"))["cells"]


def true_r(problem, theta, stock, team):
    cost, wait = oracles.cost_and_wait(problem, [stock], team)
    served = problem.total_demand * (1 - oracles.erlang_b_gamma(stock, problem.load[0]))
    slacks = problem.max_wait - wait, 1 - served / problem.service_rate / team, stock, team
    return cost - sum(map(mp.log, slacks)) / theta


def true_slopes(problem, theta, plan):
    """By central differences, which 40 digits make exact."""
    h = mp.mpf("1e-12")
    r = [[true_r(problem, theta, plan[0] + i * h, plan[1] + j * h) for j in (-1, 0, 1)] for i in (-1, 0, 1)]
    mixed = (r[2][2] - r[2][0] - r[0][2] + r[0][0]) / 4
    gradient = [(r[2][1] - r[0][1]) / (2 * h), (r[1][2] - r[1][0]) / (2 * h)]
    hessian = [[r[2][1] - 2 * r[1][1] + r[0][1], mixed], [mixed, r[1][2] - 2 * r[1][1] + r[1][0]]]
    return np.array(gradient, float), np.array(hessian, float) / float(h * h)


@cache
def true_floor(problem, theta):
    """The solver only gives the first guess, which the oracle's own Newton steps then correct."""
    guess = minimiser(problem, theta, START)
    plan = np.array([guess.stock[0], guess.engineers])
    for _ in range(2):
        gradient, hessian = true_slopes(problem, theta, plan)
        plan -= np.linalg.solve(hessian, gradient)
    assert theta * gradient @ np.linalg.solve(hessian, gradient) < 1e-9
    cost, wait = map(float, oracles.cost_and_wait(problem, plan[:1], plan[1]))
    return plan, cost, wait, np.sqrt(np.linalg.cond(hessian))


def true_optimum(problem):
    return true_floor(problem, 1e4)[1]


def promising(minutes):
    return CASE_1.replace(max_wait=minutes / 1440)


def points(plot, name, kind=Line):
    (mark,) = (mark for mark in plot.marks if type(mark) is kind and mark.name == name)
    return np.column_stack(np.broadcast_arrays(mark.x, mark.y))


def unit(vector):
    return vector / np.hypot(*vector)


@pytest.mark.parametrize("theta", [0.4, 2, 40])
def test_the_simplest_curve_is_lowest_where_it_is_marked(theta):
    says("5", r"zero at $x = 1/\theta$")
    (plot,) = simplest_barrier(theta).plots
    curve, ((x, value),) = points(plot, "x − log(x)/θ"), points(plot, "lowest point", Dots)
    assert mp.diff(lambda at: at - mp.log(at) / theta, x) == approx(0, abs=1e-12)
    assert curve[:, 1].min() == approx(value, rel=1e-2)
    assert 0 < plot.y.share(value) < 1
    assert points(plot, "its cost", Dots)[0] == approx([1 / theta, 1 / theta])


def test_the_floor_nears_the_optimum():
    says("5", "costs only €20 a day too much")
    says("5", "the excess is 10 cents")
    gaps = [true_floor(CASE_1, theta)[1] - true_optimum(CASE_1) for theta in (0.05, 10)]
    assert (round(gaps[0]), round(gaps[1], 2)) == (20, 0.1)
    says("5", r"the floor costs up to about $m/\theta$ too much")
    assert gaps[0] < 4 / 0.05 and gaps[1] < 4 / 10
    assert true_optimum(CASE_1) == approx(OPTIMUM, abs=1e-3)
    assert f"€{gaps[0]:.2f} a day more" in barrier_landscape(CASE_1, 0.05).sentence
    assert f"€{gaps[1]:.2f} a day more" in barrier_landscape(CASE_1, 10).sentence
    says("5", "$r$ is below zero at the floor")
    assert true_r(CASE_1, 1e-4, *true_floor(CASE_1, 1e-4)[0]) < 0


def test_the_cut_is_true_and_sharpens_in_view():
    shares = []
    for theta in (0.001, 0.05, 10):
        scene, (plan, *_, ratio) = barrier_landscape(CASE_1, theta), true_floor(CASE_1, theta)
        ((stock, team),) = points(scene.plots[0], "the floor x(θ)", Dots)
        assert (stock, team) == approx(plan, rel=1e-5)
        cut = scene.plots[1]
        ((height, _),) = points(cut, "the floor x(θ)", Dots)
        assert oracles.cost_and_wait(CASE_1, [stock], team - height)[1] == approx(0.05, rel=1e-6)
        cost = oracles.cost_and_wait(CASE_1, [stock], team)[0]
        assert points(cut, "its cost", Dots)[0] == approx([height, cost])
        for above, value in points(cut, "barrier value r")[70::30]:
            assert value == approx(float(true_r(CASE_1, theta, stock, team - height + above)), rel=1e-6)
        assert float(re.search(r"([\d.]+) times", scene.sentence)[1]) == approx(ratio, rel=0.04)
        shares.append(height / cut.x.high)
    assert shares[0] > 2 * shares[1] > 6 * shares[2]


@pytest.mark.parametrize("width", [300, 390, 700, 960])
def test_close_ups_have_equal_scales(width):
    for scene in (zigzag(CASE_1), barrier_landscape(CASE_1), descent_path(CASE_1, START, view="magnifier")):
        framed = zip(scene.plots, lay_out(scene.plots, width, room=scene.height).plots, strict=True)
        boxes = [(plot, frame.box) for plot, frame in framed if plot.heat and not plot.heat.bar]
        assert boxes
        for plot, (_, _, across, up) in boxes:
            assert across / (plot.x.high - plot.x.low) == approx(up / (plot.y.high - plot.y.low), rel=0.01)


@pytest.mark.parametrize(("theta", "step"), [(0.008, 0), (0.008, 5), (1, None)])
def test_the_arrows_are_the_two_ways_down(theta, step):
    lens = zigzag(CASE_1, theta, step).plots[1]
    (here, steepest), (_, newton) = (points(lens, name, Arrow) for name in ("steepest: −∇r", "Newton"))
    gradient, hessian = true_slopes(CASE_1, theta, here)
    assert unit(steepest - here) == approx(unit(-gradient), abs=1e-5)
    assert unit(newton - here) == approx(unit(-np.linalg.solve(hessian, gradient)), abs=1e-4)
    assert derivatives_at(CASE_1, here, theta).hessian == approx(hessian, rel=1e-4)
    assert min(abs(level - float(true_r(CASE_1, theta, *here))) for level in lens.heat.levels) < 1e-6
    says("5", "arrow points along the gutter")
    assert unit(newton - here) @ unit(true_floor(CASE_1, theta)[0] - here) > 0.99


@pytest.mark.parametrize(("theta", "step"), [(0.008, 0), (0.008, None), (1, 3)])
def test_the_ellipse_is_the_contour_of_newtons_bowl_through_the_iterate(theta, step):
    says("5", "a contour of the bowl that Newton would fit where steepest descent now stands")
    scene = zigzag(CASE_1, theta, step)
    (here,) = points(scene.plots[1], "this iterate", Dots)
    gradient, hessian = true_slopes(CASE_1, theta, here)
    depth = gradient @ np.linalg.solve(hessian, gradient) / 2
    for plot in scene.plots:
        moves = points(plot, "Newton's bowl") - here
        assert abs(moves @ gradient + ((moves @ hessian) * moves).sum(axis=1) / 2).max() < 1e-3 * depth
        assert moves[0] == approx(-2 * np.linalg.solve(hessian, gradient), rel=1e-3)  # the far side


def test_the_last_ellipse_is_whole_in_view_about_the_floor():
    plot = zigzag(CASE_1).plots[0]
    ring = points(plot, "Newton's bowl")
    assert abs(plot.x.share(ring[:, 0]) - 0.5).max() < 0.5
    assert abs(plot.y.share(ring[:, 1]) - 0.5).max() < 0.5
    assert (ring.min(axis=0) + ring.max(axis=0)) / 2 == approx(true_floor(CASE_1, 0.008)[0], abs=0.06)


def test_newtons_first_step_overshoots_and_the_textbook_swings_out_less():
    says("5", "first step overshoots the floor, and the next comes back")
    start, first, second, *_ = (
        points(zigzag(CASE_1).plots[0], "Newton")[:, 0] - true_floor(CASE_1, 0.008)[0][0]
    )
    assert first < -abs(second) and start > 0
    says("5", "It begins at a larger $\\theta$ than the figures do, so it swings out less")
    plain, drawn = list(textbook.barrier(CASE_1, START)), solve(CASE_1, "barrier", start=START).path
    assert plain[0].theta > drawn[1].theta
    assert max(each.engineers for each in plain) < max(each.engineers for each in drawn)


def covered(theta, name="steepest descent"):
    scene = zigzag(CASE_1, theta)
    (path,) = (mark for mark in scene.plots[0].marks if type(mark) is Line and mark.name == name)
    far = np.hypot(*(np.column_stack([path.x, path.y]) - true_floor(CASE_1, theta)[0]).T)
    return 1 - far[-1] / far[0]


def test_the_zigzag_is_seen_without_zooming_and_stalls_where_newton_does_not():
    scene = zigzag(CASE_1)
    plot, box = scene.plots[0], lay_out(scene.plots, 960, room=scene.height).plots[0].box
    rises = np.diff(plot.y.share(points(plot, "steepest descent")[:, 1])) * box[3]
    assert len(rises) == 12
    assert (rises[1:] * rises[:-1] < 0).all()
    assert abs(rises).min() > 8  # pixels
    assert round(100 * covered(1)) == 1
    assert min(covered(theta, "Newton") for theta in (0.008, 1)) > 0.99


def test_the_run_swings_out_and_follows_the_drawn_central_path():
    plot = descent_map(CASE_1, START)
    path, centres = points(plot, "iterates"), points(plot, "central path")
    says("5", "It takes 19 steps in all")
    says("5", "They swing *away* from it")
    says("5", "13.7 parts and 2.75 engineers")
    assert len(path) == 20
    assert path[:, 1].max() > START[1] + 2
    says("5", "Each step lowers $r$, even where the cost rises")
    thetas = [iterate.theta for iterate in solve(CASE_1, "barrier", start=START).path[1:]]
    for theta, before, after in zip(thetas, path[:-1], path[1:], strict=True):
        assert true_r(CASE_1, theta, *after) < true_r(CASE_1, theta, *before)
    assert path[-1] == approx(true_floor(CASE_1, 1e4)[0], abs=1e-3)
    assert path[-1] == approx((13.7, 2.75), abs=5e-3)
    for theta in (4e-4, 0.001, 0.008, 0.05):
        stock, team = true_floor(CASE_1, theta)[0]
        assert np.interp(team, centres[::-1, 1], centres[::-1, 0]) == approx(stock, abs=0.15)  # 2 pixels
    says("5", "no iterate ever crosses the wall")
    later = points(descent_path(CASE_1, (3, 1)).plots[0], "iterates")
    assert max(oracles.cost_and_wait(CASE_1, [stock], team)[1] for stock, team in later) < 0.05


@pytest.mark.parametrize(("problem", "rounded", "best"), [(CASE_1, 14, (14, 3)), (CASE_2, 3, (2, 1))])
def test_rounding(problem, rounded, best):
    says("5", "Here rounding happens to give the best whole plan")
    says("5", "it gives 3 parts, where 2 are best")
    plans = [(s, e) for s in range(1, 18) for e in range(1 + (problem == CASE_1), 5)]
    values = {plan: oracles.cost_and_wait(problem, plan[:1], plan[1]) for plan in plans}
    assert min((cost, plan) for plan, (cost, wait) in values.items() if wait <= problem.max_wait)[1] == best
    assert true_floor(problem, 1e4)[0].round().tolist() == [rounded, best[1]]


def test_the_thesis_method_stalls_and_its_steps_are_in_view():
    says("5", "After a thousand steps it still costs about 30% too much")
    scene = descent_path(CASE_1, START, "thesis-barrier", view="magnifier", zoom=True)
    path = points(scene.plots[0], "iterates")
    assert len(path) == 1001
    assert oracles.cost_and_wait(CASE_1, path[-1, :1], path[-1, 1])[0] / OPTIMUM == approx(1.3, abs=0.04)
    for plot in scene.plots:
        shares = np.column_stack([plot.x.share(path[:, 0]), plot.y.share(path[:, 1])])
        assert (abs(shares - 0.5) < 0.5).all(axis=1).sum() > 2


def test_the_dots_of_a_fine_zigzag_do_not_pile_up():
    steps, axis = np.arange(1000.0), Axis("", 0, 1)
    (dots,) = Dots(steps / 1e4, 0.5 + 0.004 * (steps % 2), at=steps).shapes(axis, axis)
    assert 5 <= len(dots.points) <= 7


def test_two_valleys():
    says("5", "converges, reports success, and costs €509 a day too much")
    end = solve(TWO_VALLEYS, "barrier", start=(20, 4))
    assert end.converged
    assert round(oracles.cost_and_wait(TWO_VALLEYS, end.stock, end.engineers)[0] - 4 * 5000) == 509


def test_the_shadow_price_is_the_slope_of_the_least_cost():
    says("5", "prices a minute at €6.06 a day, and solving again for 71 minutes gives €6.11")
    price = 1 / (10 * 1440 * (0.05 - true_floor(CASE_1, 10)[2]))
    tighter, looser = (true_optimum(promising(minutes)) for minutes in (71, 73))
    assert (round(price, 2), round(tighter - true_optimum(CASE_1), 2)) == (6.06, 6.11)
    assert price == approx((tighter - looser) / 2, rel=1e-3)
    assert re.findall(r"€(\d+\.\d+)", shadow_price(CASE_1, 10).sentence) == ["6.06", "6.11"]


class _Bare(ast.NodeTransformer):
    """Takes out what the page says that it leaves out: types, error checks, and the iterate's record."""

    def visit_FunctionDef(self, node):
        node.returns, node.body = None, node.body[bool(ast.get_docstring(node)) :]
        for argument in node.args.args:
            argument.annotation = None
        return self.generic_visit(node)

    def visit_Raise(self, node):
        return None

    def visit_Yield(self, node):
        return ast.Yield(ast.Constant(...))


def test_the_code_on_the_page_is_the_textbooks():
    served = "".join("".join(cell["source"]) for cell in CELLS if not cell["metadata"].get("tags"))
    shown = ast.parse("\n".join(re.findall(r"```python\n(.*?)```", served, re.DOTALL))).body
    assert len(shown) == 4
    for function in shown:
        source = ast.parse(inspect.getsource(getattr(textbook, function.name)))
        assert ast.unparse(function) == ast.unparse(_Bare().visit(source))


def test_a_direction_of_ones_own_races_newtons(monkeypatch):
    says("5", "It starts well, but stalls near the end")
    monkeypatch.setattr(textbook, "MAX_STEPS", 40)
    (cell,) = (text for cell in CELLS if "def mine" in (text := "".join(cell["source"])))
    names = {}
    exec(
        "from irp import cases\n" + cell.replace("figures.descent_race", "race = figures.descent_race"), names
    )
    mine, newton = names["race"].sentence.split("Newton: ")
    assert mine.startswith("Mine: did not converge") and "did not reach the floor" in mine
    assert newton.startswith("converged")
    stock, team = points(names["race"].plots[0], "Mine")[-1]
    assert oracles.cost_and_wait(CASE_1, [stock], team)[0] == approx(OPTIMUM, rel=1e-3)


@pytest.mark.parametrize("paths", [{}, [1], "ab"])
def test_a_race_needs_named_runners(paths):
    with pytest.raises(ValueError, match="paths must be a dict"):
        descent_race(CASE_1, paths=paths)


@pytest.mark.parametrize("figure", [barrier_landscape, zigzag, shadow_price])
def test_bad_input_is_named(figure):
    with pytest.raises(ValueError, match="theta"):
        figure(CASE_1, theta=0)
    with pytest.raises(ValueError, match="one part, got 2"):
        figure(CASE_1.replace(demand_rate=[1, 2]))


def test_each_link_sets_controls_that_its_panel_has():
    panels, links = panels_of(NOTEBOOK), re.findall(r"\]\(#v=1&(.*?)\)", prose_of("5"))
    assert len(links) > 10
    for link in links:
        (_, name), *values = parse_qsl(link)
        assert panels[name].read({key.removeprefix(f"{name}."): value for key, value in values})


def test_the_exercises():
    assert true_floor(CASE_1, 2)[3] / true_floor(CASE_1, 0.02)[3] == approx(10, rel=0.1)
    assert covered(0.08) < covered(0.008) / 4
    end = solve(CASE_1, "barrier", start=START, descent="steepest")
    assert 1e-8 < oracles.cost_and_wait(CASE_1, end.stock, end.engineers)[0] / OPTIMUM - 1 < 0.01
    grid = np.linspace(1e-4, 1, 10_000)
    answers = {
        "wall": [f"{grid[np.argmin(5 * grid - np.log(grid) / 4)]:.4f}"],
        "landscape": ["about 10 times"],
        "descent": [{"start": (1, 1)}],
        "zigzag": ["much less"],
        "race": ["within 1%"],
        "price": [f"€{true_optimum(promising(35)) - true_optimum(promising(36)):.2f}"],
    }
    check_exercises("5", answers)
