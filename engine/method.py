"""A simulation method and its settings, and the shape of an entry in the table of methods."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace

from rarequeue.engine.chain import Measure
from rarequeue.engine.compiled import Floats, Ints
from rarequeue.engine.errors import InputError, between, one_of, positive, several
from rarequeue.engine.model import MAX_RATE_RATIO, Model

METHODS = (
    "auto", "crude", "tilt", "parekh-walrand", "fluid", "kroese-nicola", "subsolution", "harmonic",
    "zero-variance", "time-reversal", "splitting",
)  # fmt: skip
FORMS = ("mixture", "gradient")
MAX_PIECES = 12
MAX_SLOPE = 50


@dataclass(frozen=True)
class Piece:
    """One affine piece of a subsolution: W(x) = ⟨gradient, x⟩ + constant − offset·δ, with x = n/L.

    Without a `constant`, the piece takes the model's decay rate per level.
    """

    gradient: Sequence[float]
    offset: float
    constant: float | None = None

    def __post_init__(self) -> None:
        slopes = several("a piece's gradient", self.gradient, 2, 2)
        gradient = tuple(between("a piece's gradient", slope, -MAX_SLOPE, MAX_SLOPE) for slope in slopes)
        object.__setattr__(self, "gradient", gradient)
        object.__setattr__(self, "offset", between("a piece's offset", self.offset, -1e3, 1e3))
        if self.constant is not None:
            object.__setattr__(self, "constant", between("a piece's constant", self.constant, -1e3, 1e3))


@dataclass(frozen=True)
class Method:
    """A method by name, with its settings. Wherever a method is asked for, its name alone will do.

    Attributes:
        name: One of `METHODS`.
        tilt: For `tilt`, the rates (λ′, μ₁′, μ₂′) to sample with.
        epsilon: For `subsolution`, the width ε over which pieces blend.
        delta: For `subsolution`, the unit δ of the pieces' offsets.
        form: For `subsolution`, `mixture` (the default) or `gradient`.
        pieces: For `subsolution`, pieces to use in place of the default ones.
    """

    name: str = "auto"
    _: KW_ONLY
    tilt: Sequence[float] | None = None
    epsilon: float | None = None
    delta: float | None = None
    form: str | None = None
    pieces: Sequence[Piece] | None = None

    def __post_init__(self) -> None:
        one_of("method", self.name, METHODS)
        for setting in ("tilt", "epsilon", "delta", "form", "pieces"):
            owner = "tilt" if setting == "tilt" else "subsolution"
            if getattr(self, setting) is not None and self.name != owner:
                raise InputError(f"{setting} is a setting of the method {owner}, not of {self.name}")
        if self.name == "tilt":
            object.__setattr__(self, "tilt", _checked_tilt(self.tilt))
        if self.epsilon is not None:
            object.__setattr__(self, "epsilon", between("epsilon", self.epsilon, 1e-9, 1e3))
        if self.delta is not None:
            object.__setattr__(self, "delta", between("delta", self.delta, 0, 1e3))
        if self.form is not None:
            one_of("form", self.form, FORMS)
        if self.pieces is not None:
            pieces = several("pieces", self.pieces, 1, MAX_PIECES)
            if not all(isinstance(piece, Piece) for piece in pieces):
                raise InputError(f"pieces must all be Piece objects, not {self.pieces!r}")
            object.__setattr__(self, "pieces", pieces)

    def moved(self, level: int, to: int) -> "Method":
        """The method for level `to`. ε and δ are fractions of the level; they keep their widths in jobs."""
        epsilon, delta = (width and min(width * (level / to), 1e3) for width in (self.epsilon, self.delta))
        return replace(self, epsilon=epsilon and max(epsilon, 1e-9), delta=delta)


def _checked_tilt(tilt: object) -> tuple[float, ...]:
    if tilt is None:
        raise InputError("the method tilt needs its three rates: give tilt λ′ μ₁′ μ₂′")
    rates = tuple(positive("tilt", rate) for rate in several("tilt", tilt, 3, 3))
    if max(rates) / MAX_RATE_RATIO > min(rates):
        raise InputError(f"tilt {rates} must have its rates within a factor of {MAX_RATE_RATIO:g}")
    return rates


#: sampler(seed, first, log_weights, steps) fills both arrays for the replications from `first` on.
#: A replication without overflow has the log weight −∞.
Sampler = Callable[[int, int, Floats, Ints], None]


@dataclass(frozen=True)
class Recipe:
    """How a method is carried out.

    Attributes:
        title: Its name on a page.
        summary: What it does, in a sentence.
        obstacle: Why it does not apply to a model ("it needs …"), or None.
        measure: Its change of measure on two nodes, for n₁ up to a width.
        sampler: Its replications, where `measure` does not serve.
        log_moment: The logarithm of its exact second moment, where `measure` does not serve.
    """

    title: str
    summary: str
    obstacle: Callable[[Model], str | None]
    measure: Callable[[Model, Method, int], Measure] | None = None
    sampler: Callable[[Model, Method], Sampler] | None = None
    log_moment: Callable[[Model, Method], float | None] | None = None


def two_nodes_only(model: Model) -> str | None:
    """The obstacle of every method that is defined on the plane alone."""
    return None if len(model.service) == 2 else "it needs exactly two nodes"
