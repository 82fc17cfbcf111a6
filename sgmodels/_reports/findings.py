"""What some fits show, in a few lines: a season, the best curve, and whether groups differ."""

from collections.abc import Hashable, Iterator, Mapping

from sgmodels._analysis import equality
from sgmodels._analysis.comparison import quasi_criterion
from sgmodels._analysis.fit import Fit
from sgmodels._analysis.grouped_fit import GroupedFit
from sgmodels._analysis.season import LEVEL, season_test
from sgmodels._inference.likelihood_ratio import RatioTest
from sgmodels._messages import label_text, listed
from sgmodels._reports.prose import Fits, variation

_CLOSE = 2  # in AIC
_MOST_TESTED = 30  # groups, unless the test is asked for


def _p(pvalue: float) -> str:
    return "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.3f}"


def ranked(fits: Fits) -> dict[Hashable, float]:
    """Return each fit's AIC less the least, best first. Only those of the most rows compete."""
    most = max(fit.nobs for fit in fits.values())
    rivals = {name: fit for name, fit in fits.items() if fit.nobs == most}
    scores = {
        n: quasi_criterion(fit, list(rivals.values())) for n, fit in rivals.items()
    }
    least = min(scores.values())
    return {
        name: scores[name] - least for name in sorted(scores, key=scores.__getitem__)
    }


def season_tests(fits: Fits) -> dict[Hashable, RatioTest]:
    """Return each group's test from the best seasonal curve, or a hierarchy's one test."""
    for name in dict.fromkeys([*ranked(fits), *fits]):
        fit = fits[name]
        members = {(): fit.parent} if fit.parent else fit.by_group
        tests = {label: each and season_test(each) for label, each in members.items()}
        if any(tests.values()):
            return {label: test for label, test in tests.items() if test}
    return {}


def _season(fits: Fits) -> str:
    tests = season_tests(fits)
    if not tests and any(fit.members[0].data.has_free_season for fit in fits.values()):
        return "A season has no test here, so judge it by ranking against the Typical curve."
    if not tests:
        return "A season was not tested, since no curve with a free season was fitted."
    unclear = [label for label, test in tests.items() if test.pvalue >= LEVEL]
    caution = "which is no proof that there is none"
    if () in tests:
        p = _p(tests[()].pvalue)
        return (
            f"The data show no clear season ({p}), {caution}."
            if unclear
            else f"Growth has a clear season ({p})."
        )
    if not unclear:
        return "Growth has a clear season in every group."
    if len(unclear) == len(tests):
        return f"No group shows a clear season on its own, {caution}."
    return (
        f"Growth has a clear season in {len(tests) - len(unclear)} of {len(tests)} groups. "
        f"It is not clear in {listed(map(label_text, unclear), 12)}, {caution}."
    )


def _curve(fits: Fits) -> str:
    (best, _), *others = ranked(fits).items()
    if not others:
        alone = "was asked for" if len(fits) == 1 else "could be fitted to all the data"
        return f"Only the {best} curve {alone}, so there is no ranking."
    overall = " over all the groups" * bool(fits[best].group_names)
    criterion = fits[best].members[0].criterion_name
    if close := [name for name, delta in others if delta < _CLOSE]:
        return (
            f"The {best} curve fits best{overall}, but the data cannot tell it from "
            f"{listed(close, 12)} (within {_CLOSE} {criterion})."
        )
    second, delta = others[0]
    return f"The {best} curve fits best{overall}, by {delta:.1f} {criterion} over {second}."


def _groups(name: Hashable, fit: GroupedFit, test: RatioTest | None) -> str:
    if fit.parent:
        return " ".join(variation({name: fit}))
    if test is None and len(fit.fits) > _MOST_TESTED:
        return "The groups are too many to be tested for equality unasked."
    try:
        test = test or equality.Equality(fit).test(None, common_sigma=False)
    except (ValueError, NotImplementedError):
        return "The groups could not be tested for equality."
    p = f"{_p(test.pvalue)}, with the {name} curve"
    if test.pvalue >= LEVEL:
        return f"The groups' curves do not clearly differ ({p})."
    if list(equality.doubts(fit)):
        return (
            f"The groups' curves seem to differ ({p}), but this test can be too sure."
        )
    return f"The groups' curves differ ({p})."


def findings(fits: Fits, of_equality: Mapping[Hashable, RatioTest]) -> Iterator[str]:
    """Yield a line on each question. `of_equality` has any tests that were made already."""
    yield _season(fits)
    yield _curve(fits)
    name = next(iter(ranked(fits)))
    best = fits[name]
    if not isinstance(best, Fit) and len(best.fits) > 1:
        yield _groups(name, best, of_equality.get(name))
    if best.failures or any(n.doubtful for fit in best.members for n in fit.notes):
        yield f"These findings are provisional, since the {name} fit has doubts: see the notes."
