"""One queue with general or measured times."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import param

from rarequeue.app.one_queue import ROLES, UPLOADED, QueueSettings, Upload
from rarequeue.app.settings import Settings
from rarequeue.app.view import Tab, View
from rarequeue.app.views.backlog_race import BacklogRace
from rarequeue.app.views.backlog_verdict import BacklogVerdict
from rarequeue.app.views.busy_cycle import BusyCycle
from rarequeue.app.views.costs import CostByLevel, CostByTilt
from rarequeue.app.views.cumulant import Cumulant
from rarequeue.app.views.densities import Densities
from rarequeue.app.widgets.form import Form
from rarequeue.app.widgets.times_file import TimesFile
from rarequeue.engine import InputError
from rarequeue.engine.single.spelling import FORMS, form_name, parse_law, typical

_OWN = "Your own"
_PLAIN: dict[str, Any] = {
    "interarrival": "exp:0.6", "service": "exp:1", "batch": "det:1", "correlation": 0, "level": 40,
    "shift": 0, "tilt": None, "derivative": False,
}  # fmt: skip
_PRESETS: dict[str, dict[str, Any]] = {
    "M/M/1 at load 0.6": {},
    "Too small a tilt": {"shift": -35},
    "Infinite variance": {"shift": 35},
    "Constant services": {"interarrival": "exp:0.3", "service": "det:1", "level": 20},
    "Correlated arrivals": {"interarrival": "exp:0.5", "correlation": 0.3},
    "Batches": {"interarrival": "exp:0.2", "batch": "poisson:3", "level": 50},
    "The derivative": {"interarrival": "exp:0.3", "level": 30, "derivative": True},
    "No formula": {"interarrival": "hyperexp:0.8,0.96,0.2,0.24", "service": "uniform:0,2"},
}


def _menu(names: Sequence[str], doc: str) -> Any:
    titles = {FORMS[name].title[0].upper() + FORMS[name].title[1:]: name for name in names}
    return param.Selector(objects=titles | {"Measured (upload)": UPLOADED}, label="Law", doc=doc)


class _Menus(Settings):
    """Short cuts that write the settings, and follow them. Another law starts with the mean of the last."""

    preset: Any = param.Selector(objects=[*_PRESETS, _OWN], label="Preset", doc="A queue to start from.")
    interarrival_law: Any = _menu(list(FORMS), "The kind of law of the times between arrivals.")
    service_law: Any = _menu(list(FORMS), "The kind of law of the service times.")
    batch_law: Any = _menu(["det", "geometric", "poisson"], "The kind of law of the batch sizes.")

    def __init__(self, settings: QueueSettings) -> None:
        super().__init__()
        self._settings = settings
        self._follow()
        settings.param.watch(self._follow, list(_PLAIN))
        self.param.watch(self._apply, "preset")
        for role in ROLES:
            self.param.watch(partial(self._convert, role), f"{role}_law")

    def blocked(self) -> Mapping[str, str]:
        return {} if self.preset == _OWN else {f"preset={_OWN}": "change a setting"}

    def _kind(self, role: str) -> str:
        return form_name(getattr(self._settings, role)) or UPLOADED

    def _follow(self, *events: Any) -> None:
        now = {name: getattr(self._settings, name) for name in _PLAIN}
        values = {"preset": next((title for title, own in _PRESETS.items() if _PLAIN | own == now), _OWN)}
        for role in ROLES:
            if self._kind(role) in self.parameter(f"{role}_law").objects:
                values[f"{role}_law"] = self._kind(role)
        self.param.update(**values)

    def _apply(self, event: Any) -> None:
        if event.new != _OWN:
            self._settings.param.update(**_PLAIN | _PRESETS[event.new])

    def _convert(self, role: str, event: Any) -> None:
        if event.new == self._kind(role):
            return
        try:
            mean = self._settings.law(role).mean()
        except InputError:
            mean = parse_law(role, _PLAIN[role]).mean()
        mean = max(round(mean), 1) if role == "batch" and event.new == "det" else mean
        # A geometric law of mean 1 is constant, so there is nothing to see in it.
        mean = max(mean, 1.25) if event.new == "geometric" else mean
        for text in (
            (UPLOADED,) if event.new == UPLOADED else (typical(event.new, mean), typical(event.new, 1))
        ):
            if not self._settings.assign({role: text}):
                return


class SingleTab(Tab):
    key, title, settings_type, uses_scene = "single", "One queue", QueueSettings, False

    def make_views(self) -> Sequence[View[Any, Any]]:
        kinds = (BacklogVerdict, BusyCycle, BacklogRace, Cumulant, Densities, CostByTilt, CostByLevel)
        return [kind(self.context, self.settings) for kind in kinds]

    def make_controls(self) -> Sequence[Any]:
        own, menus = self.settings, _Menus(self.settings)
        return [
            Form(menus, "preset", margin=(10, 0, 0, 0)),
            *self._law_controls(menus, "interarrival", "Times between arrivals"),
            Form(own, "correlation"),
            *self._law_controls(menus, "service", "Service times"),
            *self._law_controls(menus, "batch", "Jobs in an arrival"),
            Form(own, "level", "derivative", heading="The backlog"),
            Form(own, "shift", "tilt", heading="The tilt"),
            Form(own, "replications", "accuracy", "seed", heading="Runs", folded=True),
        ]

    def recipes(self) -> Mapping[str, str]:
        return dict(self.settings.recipes())

    def _law_controls(self, menus: _Menus, role: str, heading: str) -> list[Any]:
        own = self.settings

        def accept(upload: Upload) -> None:
            own.uploads = own.uploads | {role: upload}

        def choose(*events: Any) -> None:
            file.visible = getattr(own, role) == UPLOADED
            text.visible = not file.visible

        text, file = Form(own, role), TimesFile(self.context.jobs, accept, label=f"File of {ROLES[role]}")
        own.param.watch(choose, role)
        choose()
        return [Form(menus, f"{role}_law", heading=heading), text, file]


TAB = SingleTab
