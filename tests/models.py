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


def _aged(curve, data=None, **options):
    data = simulation.monthly(curve) if data is None else data
    return AGED[curve].from_formula("length ~ age", data, **options)


def _shaped(curve, shape):
    data = simulation.sigmoid(curve, shape)
    return SHAPED[curve, shape].from_formula("length ~ age", data)


def _counted(curve):
    data = simulation.catches(
        "short", seed=2, dates=14, NGT=0.25 if curve == "pauly" else None
    )[0]
    model = getattr(sg, f"{curve.title()}LFQ")
    return model.from_formula(
        "length ~ date", data, class_width=0.5, fixed={"cv_K": 0.08}
    )


def _tagged(curve, simulate=simulation.tags, **options):
    return TAGGED[curve].from_formula("L2 ~ L1 + T1 + T2", simulate(curve), **options)


def _histories(curve):
    return sg.recaptures(simulation.histories(curve, n=60), "tag", "date", "length")


# For each class, and each variant of the likelihood, a function that builds a model.
EXAMPLES = {
    **{curve: partial(_aged, curve) for curve in AGED},
    # Its optimum must be off the kinks, where there are no derivatives to check.
    "switched": lambda: _aged(
        "switched", simulation.monthly("switched", (40, 1, -0.1, 0.29, 0.33), sigma=0.3)
    ),
    **{f"{curve} tags": partial(_tagged, curve) for curve in TAGGED},
    **{" ".join(key): partial(_shaped, *key) for key in SHAPED},
    **{f"{curve} frequencies": partial(_counted, curve) for curve in TAGGED},
    "L0": partial(_aged, "pauly", form="L0"),
    "francis": partial(_tagged, "somers", simulation.variable, errors="francis"),
    "laslett": partial(_tagged, "typical", simulation.differing, errors="laslett"),
    "held": partial(_aged, "somers", fixed={"t0": -0.2}, errors="lognormal"),
    "random": lambda: _aged("somers", simulation.hauls(24), random={"Linf": "haul"}),
    "rate": lambda: _aged(
        "typical",
        simulation.individuals("typical", 40),
        random={"Linf": "id", "K": "id"},
    ),
    "histories": partial(
        _tagged, "typical", _histories, errors="laslett", animal="tag"
    ),
    "linear": partial(_aged, "somers", errors="linear"),
    "dated": lambda: _aged("somers", simulation.spawnings(), dates="date"),
}

# The same for the worked examples of docs/contributing.md.
EXTENSIONS = {
    "student t": extensions.student_t,
    "two seasons": extensions.two_season_clock,
}
