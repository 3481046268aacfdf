"""The options of the barrier method, and its two presets."""

from dataclasses import dataclass

from irp._support.checks import number, one_of, whole_number


@dataclass(frozen=True)
class Settings:
    """The options of a run, as `irp.solve` lists them. Where one is None, the run fits it to the problem."""

    descent: str = "newton"
    line_search: str = "merit"
    theta0: float | None = None
    beta: float = 15
    tolerance: float | None = None
    max_iterations: int = 1000
    bound_terms: bool = True
    phase_one: bool = True

    def __post_init__(self) -> None:
        one_of("descent", self.descent, ("newton", "steepest"))
        one_of("line_search", self.line_search, ("merit", "any-decrease"))
        checked = vars(self)  # the way to write to a frozen dataclass
        for name in ("theta0", "beta", "tolerance"):
            if checked[name] is not None:
                checked[name] = number(name, checked[name], positive=True)
                if not 1e-30 <= checked[name] <= 1e30:
                    raise ValueError(f"{name} must be between 1e-30 and 1e30, got {checked[name]:g}")
        if self.beta <= 1:
            raise ValueError(f"beta must be above 1, got {self.beta:g}")
        checked["max_iterations"] = whole_number("max_iterations", self.max_iterations, least=1)
        for name in ("bound_terms", "phase_one"):
            if checked[name] not in (True, False):
                raise ValueError(f"{name} must be True or False, got {checked[name]!r}")


PRESETS = {
    "barrier": Settings(),
    "thesis-barrier": Settings(
        descent="steepest", line_search="any-decrease", bound_terms=False, phase_one=False
    ),
}
