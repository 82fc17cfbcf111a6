"""The public models: each is a curve and a kind of data."""

from sgmodels._analysis.kinds.ages import AgeFit
from sgmodels._analysis.kinds.tags import TagFit
from sgmodels._input.data_kinds import AgeKind, TagKind
from sgmodels._input.model_data import ModelData
from sgmodels._models.base import GrowthModel
from sgmodels._models.frequencies import FrequencyModel
from sgmodels._models.internals import Family
from sgmodels._results.growth import GrowthResults
from sgmodels.curves._clocks.pauly import Pauly
from sgmodels.curves._clocks.sager import Sager
from sgmodels.curves._clocks.somers import Somers
from sgmodels.curves._clocks.switched import Switched
from sgmodels.curves._clocks.typical import Typical
from sgmodels.curves._curve import Curve
from sgmodels.curves._shapes.gompertz import Gompertz
from sgmodels.curves._shapes.logistic import Logistic


class AgeModel(GrowthModel):
    """A growth curve fitted to lengths at age."""

    _family = Family(AgeKind(), ModelData, AgeFit, GrowthResults)


class TagModel(GrowthModel):
    """A growth curve fitted to tagged animals."""

    _family = Family(TagKind(), ModelData, TagFit, GrowthResults)


class TypicalVB(AgeModel):
    """Von Bertalanffy growth without a season: Linf, K, t0."""

    _curve = Curve(Typical())


class SomersVB(AgeModel):
    """Growth that oscillates with the season (Somers 1988): Linf, K, t0, C, ts."""

    _curve = Curve(Somers())


class PaulyVB(AgeModel):
    """Growth that stops each year (Pauly et al. 1992): Linf, Kpr, t0, ts, NGT."""

    _curve = Curve(Pauly())


class SwitchedVB(AgeModel):
    """Growth that is simply on or off: Linf, Kpr, t0, ts, NGT."""

    _curve = Curve(Switched())


class SagerVB(AgeModel):
    """Growth with a lopsided season (Sager 1984): Linf, K, t0, eps, ta, k."""

    _curve = Curve(Sager())


class TypicalGompertz(AgeModel):
    """Gompertz growth without a season: Linf, K, ti."""

    _curve = Curve(Typical(), Gompertz(), real_age=True)


class SomersGompertz(AgeModel):
    """Gompertz growth on Somers' clock: Linf, K, ti, C, ts."""

    _curve = Curve(Somers(), Gompertz(), real_age=True)


class PaulyGompertz(AgeModel):
    """Gompertz growth on Pauly's clock: Linf, Kpr, ti, ts, NGT."""

    _curve = Curve(Pauly(), Gompertz(), real_age=True)


class TypicalLogistic(AgeModel):
    """Logistic growth without a season: Linf, K, ti."""

    _curve = Curve(Typical(), Logistic(), real_age=True)


class SomersLogistic(AgeModel):
    """Logistic growth on Somers' clock: Linf, K, ti, C, ts."""

    _curve = Curve(Somers(), Logistic(), real_age=True)


class PaulyLogistic(AgeModel):
    """Logistic growth on Pauly's clock: Linf, Kpr, ti, ts, NGT."""

    _curve = Curve(Pauly(), Logistic(), real_age=True)


class TypicalTag(TagModel):
    """Tagged animals' growth without a season (Fabens 1965): Linf, K."""

    _curve = Curve(Typical())


class SomersTag(TagModel):
    """Tagged animals' growth on Somers' curve: Linf, K, C, ts."""

    _curve = Curve(Somers())


class PaulyTag(TagModel):
    """Tagged animals' growth on Pauly's curve: Linf, Kpr, ts, NGT."""

    _curve = Curve(Pauly())


class TypicalLFQ(FrequencyModel):
    """Growth without a season, from length frequencies: Linf, K, t_anchor."""

    _curve = Curve(Typical())


class SomersLFQ(FrequencyModel):
    """Somers' curve from length frequencies: Linf, K, t_anchor, C, ts."""

    _curve = Curve(Somers())


class PaulyLFQ(FrequencyModel):
    """Pauly's curve from length frequencies: Linf, Kpr, t_anchor, ts, NGT."""

    _curve = Curve(Pauly())


MODELS: dict[str, type[GrowthModel]] = {
    model.__name__: model
    for base in (AgeModel, TagModel, FrequencyModel)
    for model in base.__subclasses__()
}
