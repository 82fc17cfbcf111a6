"""The public models: each is a curve and a kind of data."""

from sgmodels._input.data_kinds import Ages, Tags
from sgmodels._models.base import GrowthModel
from sgmodels._models.frequencies import FrequencyModel
from sgmodels.curves._clocks.pauly import Pauly
from sgmodels.curves._clocks.sager import Sager
from sgmodels.curves._clocks.somers import Somers
from sgmodels.curves._clocks.switched import Switched
from sgmodels.curves._clocks.typical import Typical
from sgmodels.curves._curve import Curve
from sgmodels.curves._shapes.gompertz import Gompertz
from sgmodels.curves._shapes.logistic import Logistic


class TypicalVB(GrowthModel):
    """Von Bertalanffy growth without a season: Linf, K, t0."""

    _curve = Curve(Typical())
    _data_kind = Ages()


class SomersVB(GrowthModel):
    """Growth that oscillates with the season (Somers 1988): Linf, K, t0, C, ts."""

    _curve = Curve(Somers())
    _data_kind = Ages()


class PaulyVB(GrowthModel):
    """Growth that stops each year (Pauly et al. 1992): Linf, Kpr, t0, ts, NGT."""

    _curve = Curve(Pauly())
    _data_kind = Ages()


class SwitchedVB(GrowthModel):
    """Growth that is simply on or off: Linf, Kpr, t0, ts, NGT."""

    _curve = Curve(Switched())
    _data_kind = Ages()


class SagerVB(GrowthModel):
    """Growth with a lopsided season (Sager 1984): Linf, K, t0, eps, ta, k."""

    _curve = Curve(Sager())
    _data_kind = Ages()


class TypicalGompertz(GrowthModel):
    """Gompertz growth without a season: Linf, K, ti."""

    _curve = Curve(Typical(), Gompertz(), real_age=True)
    _data_kind = Ages()


class SomersGompertz(GrowthModel):
    """Gompertz growth on Somers' clock: Linf, K, ti, C, ts."""

    _curve = Curve(Somers(), Gompertz(), real_age=True)
    _data_kind = Ages()


class PaulyGompertz(GrowthModel):
    """Gompertz growth on Pauly's clock: Linf, Kpr, ti, ts, NGT."""

    _curve = Curve(Pauly(), Gompertz(), real_age=True)
    _data_kind = Ages()


class TypicalLogistic(GrowthModel):
    """Logistic growth without a season: Linf, K, ti."""

    _curve = Curve(Typical(), Logistic(), real_age=True)
    _data_kind = Ages()


class SomersLogistic(GrowthModel):
    """Logistic growth on Somers' clock: Linf, K, ti, C, ts."""

    _curve = Curve(Somers(), Logistic(), real_age=True)
    _data_kind = Ages()


class PaulyLogistic(GrowthModel):
    """Logistic growth on Pauly's clock: Linf, Kpr, ti, ts, NGT."""

    _curve = Curve(Pauly(), Logistic(), real_age=True)
    _data_kind = Ages()


class TypicalTag(GrowthModel):
    """Tagged animals' growth without a season (Fabens 1965): Linf, K."""

    _curve = Curve(Typical())
    _data_kind = Tags()


class SomersTag(GrowthModel):
    """Tagged animals' growth on Somers' curve: Linf, K, C, ts."""

    _curve = Curve(Somers())
    _data_kind = Tags()


class PaulyTag(GrowthModel):
    """Tagged animals' growth on Pauly's curve: Linf, Kpr, ts, NGT."""

    _curve = Curve(Pauly())
    _data_kind = Tags()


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
    for model in (*GrowthModel.__subclasses__(), *FrequencyModel.__subclasses__())
    if model is not FrequencyModel
}
