"""Exact relative error against the level, one curve for each method."""

import math
import time
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import panel as pn

from rarequeue.app import theme
from rarequeue.app.scene import METHOD_TITLES
from rarequeue.app.view import Table, View
from rarequeue.engine import Exact, Method, Model
from rarequeue.engine.maps.growth import error_curves
from rarequeue.engine.maps.layers import CONTENDERS
from rarequeue.engine.notation import readable

hv.Store.set_current_backend("bokeh")

#: The highest level, for `total` and for the events that need a wider lattice, and the decades shown.
_TOPS, _CEILING = (400, 150), 6
_Request = tuple[Model, tuple[Method, ...]]


@dataclass(frozen=True)
class _Curves:
    level: int
    top: int
    curves: dict[str, dict[int, Exact]]

    def rows(self) -> list[tuple[str, int, float, float | None]]:
        """(method, level, log₁₀ RE, ψ)."""
        return [
            (name, level, each.log10_relative_error or 0.0, each.efficiency)
            for name, curve in self.curves.items()
            for level, each in curve.items()
        ]


class Growth(View[_Request, _Curves]):
    title = "Error against level"
    hint = (
        "The exact relative error of one replication, at the scene's rates. On this scale exponential "
        "growth is a straight line, and a bounded error is flat. A cross marks the level from which a "
        "variance is infinite.\n\n"
        "ψ = log(second moment) / log(probability) is Miretskiy, Scheinhardt and Mandjes's index: 2 for an "
        "efficient method, 1 for crude simulation. The legend has it at the scene's level; hover for more."
    )

    def body(self) -> Any:
        self._pane = pn.pane.HoloViews(sizing_mode="stretch_both", linked_axes=False, margin=0)
        return pn.Column(self._pane, sizing_mode="stretch_both", scroll=False)

    def request(self) -> _Request:
        scene, blocked = self.scene, self.scene.obstacles()
        names = [*CONTENDERS, *(["tilt"] if scene.method == "tilt" else [])]
        return scene.model(), tuple(scene.chosen(name) for name in names if name not in blocked)

    def compute(self, request: _Request) -> Generator[_Curves]:
        model, methods = request
        top, due = min(max(model.level * 3 // 2, 40), _TOPS[model.event != "total"]), time.monotonic() + 0.4
        for curves in error_curves(model, methods, top):
            if time.monotonic() > due:
                yield _Curves(model.level, top, curves)
                due = time.monotonic() + 1
        yield _Curves(model.level, top, curves)

    def draw(self, result: _Curves) -> None:
        rows, layers, legend = result.rows(), [], []
        finite = [error for name, _, error, _ in rows if abs(error) < math.inf and name != "crude"]
        low, high = max(min(finite, default=0), -2) - 0.2, min(max([*finite, 1.5]) + 0.5, _CEILING)
        for name, curve in result.curves.items():
            colour, title = theme.METHOD_COLOURS[name], METHOD_TITLES[name]
            points = [
                (level, max(error, -9), title, readable(error), "–" if psi is None else f"{psi:.3f}")
                for method, level, error, psi in rows
                if method == name and error < math.inf
            ]
            line = hv.Curve(points, "level", ["error", "method", "relative_error", "psi"])
            tips = [
                ("", "@method"),
                ("level", "@level"),
                ("relative error", "@relative_error"),
                ("ψ", "@psi"),
            ]
            layers.append(line.opts(color=colour, line_width=2.5, hover_tooltips=tips))
            if curve and curve[last := max(curve)].log10_relative_error == math.inf:
                cross = hv.Scatter(
                    [(last, min(points[-1][1], high - 0.1) if points else 0)], "level", "error"
                )
                layers.append(cross.opts(marker="x", size=14, line_width=3, color=colour))
                title += f" (∞ from level {last})"
            elif result.level in curve and (psi := curve[result.level].efficiency) is not None:
                title += f" (ψ = {psi:.2f})"
            legend.append((title, colour, "line"))
        layers.append(hv.VLine(result.level).opts(color=self.ink, line_dash="dashed", line_width=1))
        self._pane.object = hv.Overlay(layers).opts(
            xlabel="level L", ylabel="relative error", xlim=(0, result.top), ylim=(low, high), show_grid=True,
            responsive=True, toolbar=None, show_legend=False, shared_axes=False,
            active_tools=[], hooks=[_styled],
        )  # fmt: skip
        self.describe("", [*legend, ("the scene's level", self.ink, "dash")])

    def table(self, result: _Curves) -> Table:
        rows = result.rows()
        names = ("method", "level", "log10_relative_error", "efficiency")
        return {name: [row[at] for row in rows] for at, name in enumerate(names)}


def _styled(plot: Any, element: Any) -> None:
    plot.state.yaxis.update(formatter=theme.powers_of_ten(), ticker=theme.round_powers())
    theme.styled(plot.state).toolbar.active_drag = None
