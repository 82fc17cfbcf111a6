"""The model classes, by the name of their curve."""

from functools import partial

import sgmodels as sg
from tests import extensions, simulation

AGED = {
    "typical": sg.TypicalVB,
    "somers": sg.SomersVB,
    "pauly": sg.PaulyVB,
    "switched": sg.SwitchedVB,
    "sager": sg.SagerVB,
}
TAGGED = {"typical": sg.TypicalTag, "somers": sg.SomersTag, "pauly": sg.PaulyTag}
SHAPED = {
    (curve, shape): getattr(sg, curve.title() + shape.title())
    for curve in TAGGED
    for shape in ("gompertz", "logistic")
}
ERRORS = ("normal", "proportional", "lognormal")


def fitted(curve, data, formula="length ~ age", cov_type="nonrobust", **options):
    return AGED[curve].from_formula(formula, data, **options).fit(cov_type=cov_type)


def fitted_tags(curve, data, formula="L2 ~ L1 + T1 + T2", **options):
    return TAGGED[curve].from_formula(formula, data, **options).fit()


class Example:
    """A model of simulated data. Calling it builds the model, with any other options."""

    def __init__(self, model, formula, simulate, **options):
        self.model = model
        self.formula = formula
        self.simulate = simulate
        self.options = options

    def __call__(self, data=None, **options):
        data = self.simulate() if data is None else data
        return self.model.from_formula(self.formula, data, **self.options | options)


def _aged(curve, simulate=None, **options):
    simulate = simulate or partial(simulation.monthly, curve)
    return Example(AGED[curve], "length ~ age", simulate, **options)


def _shaped(curve, shape):
    return Example(
        SHAPED[curve, shape], "length ~ age", partial(simulation.sigmoid, curve, shape)
    )


def _counted(curve):
    def simulate():
        NGT = 0.25 if curve == "pauly" else None
        return simulation.catches("short", seed=2, dates=14, NGT=NGT)[0]

    model = getattr(sg, f"{curve.title()}LFQ")
    return Example(
        model, "length ~ date", simulate, class_width=0.5, fixed={"cv_K": 0.08}
    )


def _tagged(curve, simulate=simulation.tags, **options):
    return Example(
        TAGGED[curve], "L2 ~ L1 + T1 + T2", partial(simulate, curve), **options
    )


def _histories(curve):
    return sg.recaptures(simulation.histories(curve, n=60), "tag", "date", "length")


# One for each class, and each variant of the likelihood.
EXAMPLES = {
    **{curve: _aged(curve) for curve in AGED},
    # Its optimum must be off the kinks, where there are no derivatives to check.
    "switched": _aged(
        "switched",
        partial(simulation.monthly, "switched", (40, 1, -0.1, 0.29, 0.33), sigma=0.3),
    ),
    **{f"{curve} tags": _tagged(curve) for curve in TAGGED},
    **{" ".join(key): _shaped(*key) for key in SHAPED},
    **{f"{curve} frequencies": _counted(curve) for curve in TAGGED},
    "L0": _aged("pauly", form="L0"),
    "francis": _tagged("somers", simulation.variable, errors="francis"),
    "laslett": _tagged("typical", simulation.differing, errors="laslett"),
    "held": _aged("somers", fixed={"t0": -0.2}, errors="lognormal"),
    "random": _aged("somers", partial(simulation.hauls, 24), random={"Linf": "haul"}),
    "rate": _aged(
        "typical",
        partial(simulation.individuals, "typical", 40),
        random={"Linf": "id", "K": "id"},
    ),
    "histories": _tagged("typical", _histories, errors="laslett", animal="tag"),
    "own spread": _aged(
        "somers",
        partial(simulation.hauls, 24, sigma=2),
        errors="linear",
        random={"intercept": "haul"},
    ),
    "linear": _aged("somers", errors="linear"),
    "dated": _aged("somers", simulation.spawnings, dates="date"),
}
# The same for the worked examples of docs/contributing.md.
EXTENSIONS = {
    "student t": extensions.student_t,
    "two seasons": extensions.two_season_clock,
}
