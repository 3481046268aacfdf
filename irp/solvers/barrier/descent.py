"""The direction of a step downhill on the barrier function: steepest descent, or Newton's."""

import numpy as np

from irp.solvers.barrier.function import Expansion, Vector


def steepest_direction(gradient: Vector) -> Vector:
    """The direction of steepest descent, −∇r: the thesis's (5.1)."""
    return Vector(-gradient.stock, -gradient.engineers)


def newton_direction(at: Expansion, gradient: Vector, theta: float) -> Vector:
    """Newton's direction Δ, which solves ∇²r(θ, x)·Δ = −gradient, in O(K) and safe where r is not convex.

    With the fields of `at`, and e the unit vector of E, the Hessian is

        ∇²r = diag(cost_diagonal) + (diag(queue_diagonal + bounds_diagonal) + wait_wait·∇W∇Wᵀ
              + load_load·∇σ∇σᵀ + load_engineers·(∇σ·eᵀ + e·∇σᵀ) + engineers_engineers·eeᵀ) / θ.

    `irp.textbook.newton` solves with the whole matrix. Here it is never formed: the stock is eliminated
    through the diagonal, which leaves two equations.

    Lq is convex in σ, so the curvature can be negative in only two places: a part's diagonal entry, and
    the pivot that is left for E once the stock is eliminated. Making those positive makes Δ a descent
    direction, and otherwise leaves the Newton step as it is.
    """
    # The pieces of ∇²r at this θ.
    diagonal = np.abs(at.cost_diagonal + at.queue_diagonal / theta) + at.bounds_diagonal / theta
    # Without terms for the bounds, a part whose B is straight has no curvature at all.
    diagonal = np.maximum(diagonal, (0.01 / theta) / (1 + at.point.stock) ** 2)
    wait_wait = at.wait_wait / theta
    load_load = at.load_load / theta
    load_engineers = at.load_engineers / theta
    engineers_engineers = at.engineers_engineers / theta
    normal = at.wait_gradient.stock  # ∂W/∂S, which is normal to the constraint W = W^max
    wait_slope = at.wait_gradient.engineers  # ∂W/∂E

    # Near that constraint the curvature across it dwarfs that along it. Splitting ∇r and ∇σ into those
    # two parts keeps the small one from being lost in rounding. Inner products are in the diagonal's metric.
    scaled_normal = normal / diagonal
    normal_norm = float(scaled_normal.dot(normal)) + 1e-200
    gradient_across = float(scaled_normal.dot(gradient.stock)) / normal_norm
    gradient_along = gradient.stock - gradient_across * normal
    load_across = float(scaled_normal.dot(at.load_gradient)) / normal_norm
    load_along = at.load_gradient - load_across * normal
    scaled_load = load_along / diagonal
    load_norm = float(scaled_load.dot(load_along))
    load_dot_gradient = float(scaled_load.dot(gradient_along))

    # Eliminating the step along the constraint leaves two equations, for the step across it and for ΔE:
    #     across_entry·across_step + coupling·ΔE = across_rhs
    #     normal_norm·coupling·across_step + engineers_entry·ΔE = engineers_rhs
    damping = 1 / (1 + load_load * load_norm)
    across_entry = 1 + normal_norm * (wait_wait + damping * load_load * load_across * load_across)
    coupling = wait_wait * wait_slope + damping * load_engineers * load_across
    engineers_entry = wait_wait * wait_slope * wait_slope + engineers_engineers
    engineers_entry -= damping * load_engineers**2 * load_norm
    across_rhs = damping * load_load * load_across * load_dot_gradient - gradient_across
    engineers_rhs = damping * load_engineers * load_dot_gradient - gradient.engineers

    # Gaussian elimination, with the last pivot made positive.
    pivot = engineers_entry - normal_norm * coupling * coupling / across_entry
    pivot = max(abs(pivot), 0.1 / (theta * at.point.engineers**2))
    engineers_step = (engineers_rhs - normal_norm * coupling * across_rhs / across_entry) / pivot
    across_step = (across_rhs - coupling * engineers_step) / across_entry

    # Substitute back, for the step in the stock.
    load_step = load_across * normal_norm * across_step - load_dot_gradient
    load_multiplier = damping * (load_load * load_step + load_engineers * engineers_step)
    stock_step = across_step * scaled_normal - gradient_along / diagonal - load_multiplier * scaled_load
    return Vector(stock_step, engineers_step)
