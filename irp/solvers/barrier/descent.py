"""Which way to go downhill on the barrier function."""

import numpy as np

from irp.solvers.barrier.function import Expansion, Vector


def steepest_direction(gradient: Vector) -> Vector:
    """−∇r, the thesis's (5.1)."""
    return Vector(-gradient.stock, -gradient.team)


def newton_direction(at: Expansion, gradient: Vector, theta: float) -> Vector:
    """Solve ∇²r(θ, x)·Δ = −gradient in O(K), made safe where the Hessian is indefinite.

    With the fields of `at`, and e the direction of E, the Hessian is

        ∇²r = diag(cost_diagonal) + (diag(queue_diagonal + bounds_diagonal) + wait_wait·∇W∇Wᵀ
              + load_load·∇σ∇σᵀ + load_team·(∇σ·eᵀ + e·∇σᵀ) + team_team·eeᵀ) / θ.

    `irp.textbook.newton` solves with the whole matrix. Here it is never formed: the stock is eliminated
    through the diagonal, which leaves two equations.

    Lq is convex in σ, so the curvature can be negative in only two places: a part's diagonal entry, and
    the pivot that is left for E once the stock is eliminated. Making those positive makes Δ a descent
    direction, and otherwise leaves the Newton step as it is.
    """
    diagonal = np.abs(at.cost_diagonal + at.queue_diagonal / theta) + at.bounds_diagonal / theta
    # Without terms for the bounds, a part whose B is straight has no curvature at all.
    diagonal = np.maximum(diagonal, (0.01 / theta) / (1 + at.point.stock) ** 2)
    wall, wall_team, wall_bend = at.wait_gradient.stock, at.wait_gradient.team, at.wait_wait / theta
    load_load, load_team = at.load_load / theta, at.load_team / theta

    # Near the wall W = W^max the curvature across it dwarfs that along it. Splitting ∇r and ∇σ into
    # those two parts, in the diagonal's metric, keeps the small one from being lost in rounding.
    across = wall / diagonal
    wall_norm = float(across.dot(wall)) + 1e-200
    gradient_across = float(across.dot(gradient.stock)) / wall_norm
    load_across = float(across.dot(at.load_gradient)) / wall_norm
    gradient_along = gradient.stock - gradient_across * wall
    load_along = at.load_gradient - load_across * wall
    scaled_load = load_along / diagonal
    load_norm, overlap = float(scaled_load.dot(load_along)), float(scaled_load.dot(gradient_along))

    # Eliminating the move along the wall leaves two equations: for the move across it, and for ΔE.
    damping = 1 / (1 + load_load * load_norm)
    stiffness = 1 + wall_norm * (wall_bend + damping * load_load * load_across * load_across)
    coupling = wall_bend * wall_team + damping * load_team * load_across
    force = damping * load_load * load_across * overlap - gradient_across
    team_force = damping * load_team * overlap - gradient.team
    pivot = wall_bend * wall_team * wall_team + at.team_team / theta - damping * load_team**2 * load_norm
    pivot -= wall_norm * coupling * coupling / stiffness
    pivot = max(abs(pivot), 0.1 / (theta * at.point.team**2))

    team_step = (team_force - wall_norm * coupling * force / stiffness) / pivot
    across_step = (force - coupling * team_step) / stiffness
    load_step = load_across * wall_norm * across_step - overlap
    load_price = damping * (load_load * load_step + load_team * team_step)
    return Vector(across_step * across - gradient_along / diagonal - load_price * scaled_load, team_step)
