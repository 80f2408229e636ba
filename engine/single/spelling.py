"""Laws as people write them: exp:0.6, gamma:2,1.2. No text names a file here, so any may be passed in."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from numpy.typing import ArrayLike

from rarequeue.engine.errors import InputError, whole
from rarequeue.engine.notation import parse_number
from rarequeue.engine.single import laws
from rarequeue.engine.single.laws import Law
from rarequeue.engine.single.measured import Measured, read_times
from rarequeue.engine.spreadsheet import read_sheet

#: A law's text, a file with one column of observations, or the observations themselves.
LawLike = str | Path | ArrayLike | Law
_MOST_PHASES = 20


class Form(NamedTuple):
    """One way to write a law. `typical` gives the parameters of a member with a given mean."""

    title: str
    parameters: str
    build: Callable[..., Law]
    typical: Callable[[float], tuple[float, ...]]


def _erlang(phases: float, rate: float) -> Law:
    return laws.Gamma(whole("the number of phases", phases, 1, 10**6), rate)


def _hyperexponential(*values: float) -> Law:
    return laws.Hyperexponential(values[::2], values[1::2])


def _geometric(success: float) -> Law:
    return laws.Deterministic(1) if success == 1 else laws.Geometric(success)


FORMS = {
    "exp": Form("exponential", "RATE", laws.exponential, lambda mean: (1 / mean,)),
    "det": Form("deterministic", "VALUE", laws.Deterministic, lambda mean: (mean,)),
    "gamma": Form("gamma", "SHAPE,RATE", laws.Gamma, lambda mean: (0.5, 0.5 / mean)),
    "erlang": Form("Erlang", "PHASES,RATE", _erlang, lambda mean: (2, 2 / mean)),
    "uniform": Form("uniform", "LOW,HIGH", laws.Uniform, lambda mean: (0, 2 * mean)),
    "hyperexp": Form(
        "hyperexponential",
        "P1,RATE1,P2,RATE2",
        _hyperexponential,
        lambda mean: (0.8, 1.6 / mean, 0.2, 0.4 / mean),
    ),
    "geometric": Form("geometric", "P", _geometric, lambda mean: (min(1 / mean, 1),)),
    "poisson": Form("Poisson", "MEAN", laws.Poisson, lambda mean: (mean,)),
}
SPELLINGS = ", ".join(f"{name}:{form.parameters}" for name, form in FORMS.items())


def typical(name: str, mean: float) -> str:
    """The text of a law of this form, with this mean as nearly as the form and four digits allow."""
    return f"{name}:{','.join(f'{value:.4g}' for value in FORMS[name].typical(mean))}"


def form_name(text: str) -> str | None:
    """The key in `FORMS` of the law that `text` starts to spell."""
    word = text.partition(":")[0].strip().lower()
    return next((name for name, form in FORMS.items() if word in (name, form.title.lower())), None)


def parse_law(role: str, text: str) -> Law:
    """The law that `text` spells. Messages call it `role`."""
    word, _, rest = text.partition(":")
    name, shown = form_name(text), f"{role} {text[:60]!r}"
    if word.strip().lower() == "data":
        raise InputError(f"{shown}: only the command line takes a file by name; supply the times themselves")
    if name is None:
        raise InputError(f"{shown} is not a law; write one of {SPELLINGS}")
    form, cells = FORMS[name], rest.split(",") if rest.strip() else []
    counts = range(4, 2 * _MOST_PHASES + 1, 2) if name == "hyperexp" else [form.parameters.count(",") + 1]
    if len(cells) not in counts:
        raise InputError(f"{shown} must have the form {name}:{form.parameters}, with decimal points")
    try:
        return form.build(*map(parse_number, cells))
    except InputError as error:
        raise InputError(f"{shown}: {error}") from None


def as_law(role: str, law: LawLike) -> Law:
    """A law from any of the forms that the API takes."""
    if isinstance(law, Law):
        return law
    if isinstance(law, str):
        return parse_law(role, law)
    if isinstance(law, Path):
        return read_times(read_sheet(law))
    if not hasattr(law, "__len__"):
        raise InputError(f"{role} must be a law such as 'exp:0.6', or measured times, not {law!r}")
    return Measured(law)
