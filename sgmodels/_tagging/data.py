"""Tag returns under a model, and what makes the pairs of one animal a history."""

import numpy as np
import pandas as pd

from sgmodels._input.model_data import ModelData
from sgmodels._input.sample import Sample
from sgmodels._likelihoods.sufficient_statistics import SufficientStats
from sgmodels._messages import label_text, listed, rows
from sgmodels._tagging.increments import Recaptures
from sgmodels._tagging.likelihood.histories import SAME_TIME, preceding
from sgmodels._wording import ByInterface, Message


class TagData(ModelData):
    """Pairs of captures. Any levels are the animals that join them."""

    def _check_levels(self, levels: pd.Index) -> None:
        _check_histories(self.rows, levels, self.sample.used)


def _check_histories(
    pairs: SufficientStats[Recaptures], animals: pd.Index, used: Sample
) -> None:
    """Refuse an animal whose pairs overlap, disagree on a length, or differ in a covariate."""
    assert pairs.level is not None
    x = pairs.x
    before = preceding(pairs.level, x.release_time, x.recapture_time)
    gap = x.release_time - x.recapture_time[before]
    differ = ~np.isclose(x.release_length, pairs.mean[before], 1e-6, 0)
    # Two measurements at one time are a pair too, and may come in either order.
    differ &= (x.duration > SAME_TIME) & (x.duration[before] > SAME_TIME)
    faults = {
        Message(
            "overlap in time. {}, and if a label is used at several sites, name those "
            "columns too in {animal=}",
            ByInterface(
                "Pair each capture with the next, as sgmodels.recaptures does",
                "Give a row for each capture",
            ),
        ): gap < -SAME_TIME,
        "give two lengths for one capture. Correct one of them": (gap < SAME_TIME)
        & differ,
        Message(
            "differ in what {param_formulas} uses, but an animal has one curve. "
            "Use its values at first release"
        ): pairs.stratum != pairs.stratum[before],
    }
    for fault, found in faults.items():
        which = np.flatnonzero(found & (before >= 0))
        if len(which):
            labels = (
                repr(label_text(each))
                for each in animals[np.unique(pairs.level[which])]
            )
            places = used.row_labels[np.union1d(which, before[which])]
            raise ValueError(
                Message(
                    "The pairs of {} ({}) {}.", listed(labels), rows(places, 6), fault
                )
            )
