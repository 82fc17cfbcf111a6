import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.tools.sm_exceptions import MissingDataError

import sgmodels as sg
from tests.models import fitted


def test_transforms_quoting_and_the_callers_names(fish, fit):
    table = pd.DataFrame({"fork length": fish.length * 10, "months": fish.age * 12})
    per_year, ages = 12, fish.age.to_numpy()  # noqa: F841

    def to_cm(mm):
        return mm / 10

    for formula in (
        "to_cm(Q('fork length')) ~ I(months / per_year)",
        "fish.length ~ 0 + ages",
    ):
        other = sg.SomersVB.from_formula(formula, table).fit()
        assert_allclose(other.params, fit.params, 1e-6)
    other = sg.SomersVB.from_formula(
        "Q('fork length') ~ I(months / per_year)", table
    ).fit()
    assert_allclose(
        other.predict({"months": [6, 18]}), 10 * fit.predict([0.5, 1.5]), 1e-6
    )
    assert other.model.endog_names == "fork length"
    length = fish.length  # noqa: F841
    assert_allclose(sg.SomersVB.from_formula("length ~ ages").fit().params, fit.params)


@pytest.mark.usefixtures("doubts")
def test_subset_and_weights_line_up(fish):
    fish["n"] = np.arange(len(fish)) % 3 + 1
    young = fish[fish.age < 3]
    expected = fitted("somers", young.loc[young.index.repeat(young.n)]).params[:5]
    for subset in (
        fish.age < 3,
        (fish.age < 3).to_numpy(),
        young.index,
        list(young.index),
    ):
        for weights in "n", fish.n, fish.n.to_numpy(), young.n.to_numpy(), fish.n[::-1]:
            assert_allclose(
                fitted("somers", fish, subset=subset, weights=weights).params[:5],
                expected,
                1e-5,
            )


def test_dropped_rows_are_counted_and_the_data_untouched(fish):
    fish["w"] = 1.0
    fish.loc[0, "length"] = fish.loc[1, "age"] = fish.loc[2, "w"] = np.nan
    fish.loc[3, "w"], fish["unused"] = 0, np.nan
    before = fish.copy()
    fit = fitted("somers", fish, weights="w")
    pd.testing.assert_frame_equal(fish, before)
    assert fit.notes == ["Dropped 3 rows with missing values and 1 row of zero weight."]
    assert fit.llf == pytest.approx(fitted("somers", fish[4:]).llf)
    assert list(fit.resid.index) == list(fish.index[4:])
    fish["length"] = 0.0
    assert fit.model.loglikeobs(fit.params).sum() == pytest.approx(fit.llf)
    assert (
        sg.SomersVB(before.length.values, before.age.values, missing="drop").nobs == 398
    )
    with pytest.raises(MissingDataError, match=r"'length', 'age', in rows 0, 1"):
        sg.SomersVB(before.length, before.age)


@pytest.mark.parametrize("backend", ["numpy_nullable", "pyarrow", "category", "object"])
@pytest.mark.parametrize("index", ["repeated", "text", "multiple"])
@pytest.mark.usefixtures("doubts")
def test_column_types_and_indexes(sites, backend, index):
    sites["depth"] = np.arange(len(sites)) % 4
    sites.loc[5, "length"] = sites.loc[6, "site"] = np.nan
    formulas = {
        "Linf": "site",
        "K": "I(depth > 1)"
        if backend != "category"
        else "C(depth, levels=[0, 1, 2, 3])",
    }
    expected = (
        fitted("somers", sites, param_formulas=formulas),
        fitted("somers", sites, "length ~ age | site"),
    )
    if backend == "pyarrow":
        pytest.importorskip("pyarrow")
    data = (
        sites.astype(backend)
        if backend in ("category", "object")
        else sites.convert_dtypes(dtype_backend=backend)
    )
    labels = {
        "repeated": sites.index // 7,
        "text": "r" + sites.index.astype(str),
        "multiple": [sites.depth, sites.index],
    }
    data = data.set_axis(
        pd.MultiIndex.from_arrays(labels[index])
        if index == "multiple"
        else labels[index]
    )
    found = (
        fitted("somers", data, param_formulas=formulas),
        fitted("somers", data, "length ~ age | site"),
    )
    for one, other in zip(found, expected, strict=True):
        assert_allclose(one.params, other.params, 1e-6)
        assert_allclose(one.predict(data), other.predict(sites), 1e-6)
        assert one.predict(data).index.equals(data.index)
        assert len(one.resid) == len(sites) - 2


def changed(column, value, row=7):
    def change(fish):
        fish[column] = fish[column].astype(object if isinstance(value, str) else float)
        fish.loc[row, column] = value
        return fish

    return change


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (changed("length", "12 cm"), "'length' must hold numbers.*'12 cm' in row 7"),
        (changed("age", np.inf), "'age' is infinite in row 7"),
        (changed("length", -1), "'length' has a negative length in row 7"),
        (changed("w", -1), "'w' has a negative weight in row 7"),
        (lambda f: f.assign(age=f.age.astype(str)), "stored as text"),
        (lambda f: f.assign(age=pd.Timestamp("2020-01-01")), "decimal_age"),
        (lambda f: f.assign(age=f.age > 1), "bool"),
        (lambda f: f.assign(length=np.nan), "No rows are left.*400 rows"),
        (lambda f: f[:0], "no rows"),
        (
            lambda f: f.assign(age=np.ceil(f.age)),
            "only 1 time of year.*decimal years.*TypicalVB",
        ),
        (
            lambda f: f.assign(age=(f.age * 12).round()),
            "not in whole years, months or days",
        ),
        (lambda f: f.assign(age=np.ceil(f.age * 2) / 2), "only 2 times of year"),
        (lambda f: f[f.age < 0.55], "4 distinct ages.*5 free"),
        (lambda f: f.drop_duplicates("age")[:5], "no residual degrees of freedom"),
        (lambda f: f.assign(length=50 - f.age), "never rise"),
        (lambda f: f.assign(length=7.3), "never rise"),
        (lambda f: f.rename(columns={"age": "Age"}), "'age'.*columns are 'Age'"),
        (lambda f: pd.concat([f, f.age], axis=1), "more than one column called 'age'"),
    ],
)
def test_bad_data(fish, change, message):
    with pytest.raises(ValueError, match=message):
        sg.SomersVB.from_formula("length ~ age", change(fish.assign(w=1)), weights="w")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"formula": "length ~ age + I(age**2)"}, "exactly one age term"),
        ({"formula": "length ~ 1"}, "exactly one age term"),
        ({"formula": "age"}, "one length before"),
        ({"formula": "length ~ age / 12"}, r"inside I\(\)"),
        ({"formula": "fork length ~ age"}, "Q"),
        ({"formula": "length ~ age |"}, "followed by the columns"),
        ({"formula": "length ~ center(age)"}, "time of year"),
        ({"fixed": {"Kpr": 1}}, "Unknown parameter 'Kpr' in fixed"),
        ({"bounds": {"linf": (1, 2)}}, "Unknown parameter 'linf' in bounds"),
        ({"bounds": {"K": (3, 1)}}, "bounds of K are impossible"),
        ({"bounds": {"K": (-2, -1)}}, "K must be above 0"),
        ({"bounds": {"Linf": (-2, 0)}}, "Linf must be above 0"),
        ({"bounds": {"K": 3}}, "must be a pair"),
        ({"bounds": {"K": (np.nan, 1)}}, "NaN"),
        ({"fixed": {"C": -1}}, "C cannot be fixed at -1"),
        ({"fixed": {"sigma": 0}}, "sigma cannot be fixed"),
        ({"fixed": {"C": "1"}}, "must be a number"),
        ({"fixed": {"C": 2}, "bounds": {"C": (0, 1)}}, "outside its bounds"),
        ({"errors": "gamma"}, "Unknown errors"),
        ({"missing": "omit"}, "missing must be"),
        ({"weights": "n"}, "weights names 'n'"),
        ({"weights": [1, 2]}, "2 values for 400 rows"),
        ({"subset": [True, False]}, "2 values for 400 rows"),
    ],
)
def test_bad_options(fish, options, message):
    with pytest.raises(ValueError, match=message):
        sg.SomersVB.from_formula(**{"formula": "length ~ age", "data": fish, **options})


def test_bad_arrays(fish):
    length, age = fish.length, fish.age
    for args, options, message in [
        ((length.values, age.values[1:]), {}, "'length' has 400, 'age' has 399"),
        ((length, age[::-1]), {}, "different indexes"),
        ((length, np.c_[age * 0 + 1, age]), {}, "2 columns.*no constant"),
        ((length, age), {"weights": "n"}, "needs from_formula"),
        ((length * (age > 1), age), {"errors": "lognormal"}, "positive lengths"),
        ((np.ma.masked_greater(length.values, 30), age), {}, "missing values"),
    ]:
        with pytest.raises(ValueError, match=message):
            sg.SomersVB(*args, **options)


def test_bad_fit_options(fit):
    for options, message in [
        ({"cov_type": "HC9"}, "Unknown cov_type"),
        ({"cov_type": "cluster"}, "takes cov_kwds"),
        ({"cov_type": "cluster", "cov_kwds": {"groups": np.ones(400)}}, "one cluster"),
        ({"cov_type": "cluster", "cov_kwds": {"groups": [1, 2]}}, "2 values"),
        ({"method": "magic"}, "method"),
    ]:
        with pytest.raises(ValueError, match=message):
            fit.model.fit(**options)
    with pytest.raises(TypeError, match="covtype"):
        fit.model.fit(covtype="nls")


def test_whole_years_suit_the_typical_curve(fish):
    assert fitted("typical", fish.assign(age=np.ceil(fish.age))).converged
