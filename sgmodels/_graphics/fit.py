"""The data with the fitted curves."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sgmodels._analysis.fit import Fit, GroupedFit
from sgmodels._analysis.prediction import PredictionResults
from sgmodels._analysis.replicates import Replicates
from sgmodels._graphics.style import (
    GREY,
    Axes,
    Figure,
    line_style,
    literal,
    one_panel,
    panels,
    scatter,
)
from sgmodels._input.new_data import Points
from sgmodels._likelihoods.cells import observations
from sgmodels._typing import Array, Mask

_POINTS = 600
_MOST_LINES = 12  # strata drawn in full; of more, a few stand for the rest
_LONGEST = 40  # years of a tagged animal's life that are drawn


@dataclass(frozen=True)
class _Line:
    """The curve of one fit in one stratum, and the observations that go with it."""

    fit: Fit
    stratum: int
    label: str
    rows: Mask

    def predict(
        self, x: Array, bootstrap: Replicates | None = None
    ) -> PredictionResults:
        n, study = x.shape[1], self.fit.study
        weight = np.full(n, np.median(study.rows.weight))
        cells = observations(x, np.full(n, self.stratum), np.zeros(n), weight)
        return PredictionResults(
            self.fit,
            Points(study.problem.on(cells), np.ones(n, bool), None),
            bootstrap,
        )

    def no_growth(self) -> tuple[float, float] | None:
        problem = self.fit.study.problem
        values = problem.space.values(self.fit.params, np.array([self.stratum]))
        times = problem.likelihood.growth.curve.clock.calendar(values)
        start, end = (
            times.get(f"no_growth_{side}", [0.0])[0] for side in ("start", "end")
        )
        return (start, end) if end > start else None


def _lines(fit: Fit, name: str) -> Iterator[_Line]:
    study = fit.study
    stratum, count = study.rows.stratum, study.problem.space.strata
    if count == 1:
        yield _Line(fit, 0, name, stratum == 0)
        return
    labels = study.describe_strata().index
    few = count <= _MOST_LINES
    for each in range(count) if few else np.linspace(0, count - 1, 4).astype(int):
        values = labels[each] if labels.nlevels > 1 else [labels[each]]
        label = ", ".join(map(_described, labels.names, values))
        rows = (stratum == each) | (not few)
        yield _Line(fit, each, f"{name}: {label}" if name else label, rows)


def _described(name: str, value: object) -> str:
    if isinstance(value, str):
        return value
    return f"{name} = {value:.4g}" if isinstance(value, float) else f"{name} = {value}"


def _draw_ages(ax: Axes, line: _Line, colour: str | None) -> Array:
    """Draw the observations, and return where to evaluate the curve."""
    used = line.fit.study.sample.used
    age = used.x[0, line.rows]
    if colour:
        scatter(ax, age, used.y[line.rows], colour)
    return np.linspace(age.min(), age.max(), _POINTS)[None]


def _draw_tags(ax: Axes, line: _Line, colour: str | None) -> Array:
    """Draw each animal's growth beside the life that the smallest would lead.

    Moving an animal by whole years keeps its seasons in step with the curve's.
    """
    from matplotlib.collections import LineCollection

    used = line.fit.study.sample.used
    (L1, T1, T2), L2 = used.x[:, line.rows], used.y[line.rows]
    start = T1[np.argmin(L1)] % 1

    def life(end: float, points: int) -> Array:
        return np.array(
            np.broadcast_arrays(L1.min(), start, np.linspace(start, end, points))
        )

    ahead = life(start + _LONGEST, 50 * _LONGEST)
    length = np.maximum.accumulate(line.predict(ahead).predicted_mean)
    reach = length[0] + 0.97 * (length[-1] - length[0])  # beyond this, age is arbitrary
    meets = np.interp(np.minimum(L1, reach), length, ahead[2])
    release = T1 + np.rint(meets - T1) if line.fit.study.problem.space.angle else meets
    ends = np.array([[release, L1], [release + T2 - T1, L2]]).transpose(2, 0, 1)
    if colour:
        alpha = float(np.clip(6 / np.sqrt(len(L1)), 0.04, 0.8))
        ax.add_collection(
            LineCollection(list(ends), colors=colour, linewidths=0.8, alpha=alpha)
        )
        scatter(ax, ends[:, 1, 0], L2, colour)
    return life(ends[:, 1, 0].max(), _POINTS)


def _shade(ax: Axes, period: tuple[float, float], time: Array) -> None:
    label = "no growth"
    for year in np.arange(np.floor(time[0] - period[1]), time[-1] - period[0]):
        start, end = np.clip(year + np.array(period), time[0], time[-1])
        if end > start:
            ax.axvspan(
                start,
                end,
                color="#999999",
                alpha=0.2,
                linewidth=0,
                zorder=0,
                label=label,
            )
            label = ""


def _bands(
    ax: Axes,
    time: Array,
    predicted: PredictionResults,
    alpha: float,
    colour: str,
    alone: bool,
    aged: bool,
) -> None:
    """Draw the confidence band and, for a lone curve by age, the prediction band."""
    shades = (
        {"confidence": 0.3, "prediction": 0.1}
        if alone and aged
        else {"confidence": 0.3}
    )
    for kind, shade in shades.items():
        label = f"{100 * (1 - alpha):g}% {kind} band" if alone else ""
        limits = predicted.conf_int(kind == "prediction", alpha).T
        ax.fill_between(
            time, *limits, color=colour, alpha=shade, linewidth=0, label=label
        )


def _draw(
    ax: Axes,
    fits: Mapping[Hashable, Fit | None],
    alpha: float | None,
    bootstrap: Replicates | None,
) -> None:
    """Draw the first fit's data and bands, and every fit's curves."""
    first = next(each for each in fits.values() if each is not None)
    aged = first.study.growth.origin is not None
    number, shaded = 0, False
    x: Array = np.empty(0)
    for name, fit in fits.items():
        if fit is None:  # it failed in this group, but keeps its colour
            number += 1
            continue
        if (fit.study.growth.origin is not None) != aged:
            raise ValueError("Fits to ages and to tagging data cannot share a plot.")
        alone = len(fits) == 1 and fit.study.problem.space.strata > 1
        lines = list(_lines(fit, "" if alone else str(name)))
        for line in lines:
            style, main = line_style(number), fit is first
            every = line.rows.all()
            colour = None
            if main and (not every or line is lines[0]):
                colour = GREY if every else style["color"]
            if main or not every:
                x = (_draw_ages if aged else _draw_tags)(ax, line, colour)
            predicted = line.predict(x, bootstrap if main else None)
            ax.plot(
                x[-1],
                predicted.predicted_mean,
                label=literal(line.label),
                linewidth=1.8,
                zorder=3,
                **style,
            )
            if main and alpha is not None:
                _bands(
                    ax, x[-1], predicted, alpha, style["color"], len(lines) == 1, aged
                )
            if len(lines) == 1 and not shaded and (period := line.no_growth()):
                _shade(ax, period, x[-1])
                shaded = True
            number += 1


def _labels(fit: Fit) -> tuple[str, str]:
    names = [literal(name) for name in fit.study.sample.names]
    if len(names) == 2:
        return f"{names[1]} (years)", names[0]
    return "years (each animal is moved to meet the curve)", f"{names[1]} to {names[0]}"


def plot_fit(
    fits: Mapping[Hashable, Fit],
    ax: Axes | None,
    fig: Figure | None,
    alpha: float | None,
    bootstrap: Replicates | None,
) -> Figure:
    fit = next(iter(fits.values()))
    figure, ax = one_panel(ax, fig, (6.4, 4.4))
    _draw(ax, fits, alpha, bootstrap)
    across, up = _labels(fit)
    ax.set(xlabel=across, ylabel=up)
    count = len(ax.get_legend_handles_labels()[0])
    ax.legend(frameon=False, fontsize="small", loc="lower right", ncols=1 + count // 7)
    return figure


def plot_groups(
    fits: Mapping[Hashable, GroupedFit], fig: Figure | None, alpha: float | None
) -> Figure:
    grouped = next(iter(fits.values()))
    models = list(dict.fromkeys(each.name for each in grouped.fits.values()))
    fig, axes = panels(fig, len(grouped.labels), (3.0, 2.5), sharex=True, sharey=True)
    handles: dict[str, Any] = {}
    for ax, label in zip(axes, grouped.labels, strict=True):
        own = {name: each.fits.get(label) for name, each in fits.items()}
        if len(fits) == 1 and (fit := grouped.fits.get(label)):
            # The curve may be the group's own choice, and keeps its colour.
            own = {name: fit if name == fit.name else None for name in models}
        if any(each is not None for each in own.values()):
            _draw(ax, own, alpha, None)
        else:
            ax.text(
                0.5, 0.5, "not fitted", transform=ax.transAxes, ha="center", color=GREY
            )
        ax.set_title(literal(label), fontsize="medium")
        ax.tick_params(labelbottom=True)
        for handle, text in zip(*ax.get_legend_handles_labels(), strict=True):
            handles.setdefault(text, handle)
    across, up = _labels(next(iter(grouped.fits.values())))
    fig.supxlabel(across)
    fig.supylabel(up)
    place: Any = (
        "outside upper center" if fig.get_constrained_layout() else "upper center"
    )
    fig.legend(
        handles.values(),
        handles,
        loc=place,
        ncols=min(len(handles), 6),
        frameon=False,
        fontsize="small",
    )
    return fig
