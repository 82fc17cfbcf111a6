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

    _curve, _data_kind = Curve(Typical()), Ages()


class SomersVB(GrowthModel):
    """Growth that oscillates with the season (Somers 1988): Linf, K, t0, C, ts."""

    _curve, _data_kind = Curve(Somers()), Ages()


class PaulyVB(GrowthModel):
    """Growth that stops each year (Pauly et al. 1992): Linf, Kpr, t0, ts, NGT."""

    _curve, _data_kind = Curve(Pauly()), Ages()


class SwitchedVB(GrowthModel):
    """Growth that is simply on or off: Linf, Kpr, t0, ts, NGT."""

    _curve, _data_kind = Curve(Switched()), Ages()


class SagerVB(GrowthModel):
    """Growth with a lopsided season (Sager 1984): Linf, K, t0, eps, ta, k."""

    _curve, _data_kind = Curve(Sager()), Ages()


class TypicalGompertz(GrowthModel):
    """Gompertz growth without a season: Linf, K, ti."""

    _curve, _data_kind = Curve(Typical(), Gompertz(), real_age=True), Ages()


class SomersGompertz(GrowthModel):
    """Gompertz growth on Somers' clock: Linf, K, ti, C, ts."""

    _curve, _data_kind = Curve(Somers(), Gompertz(), real_age=True), Ages()


class PaulyGompertz(GrowthModel):
    """Gompertz growth on Pauly's clock: Linf, Kpr, ti, ts, NGT."""

    _curve, _data_kind = Curve(Pauly(), Gompertz(), real_age=True), Ages()


class TypicalLogistic(GrowthModel):
    """Logistic growth without a season: Linf, K, ti."""

    _curve, _data_kind = Curve(Typical(), Logistic(), real_age=True), Ages()


class SomersLogistic(GrowthModel):
    """Logistic growth on Somers' clock: Linf, K, ti, C, ts."""

    _curve, _data_kind = Curve(Somers(), Logistic(), real_age=True), Ages()


class PaulyLogistic(GrowthModel):
    """Logistic growth on Pauly's clock: Linf, Kpr, ti, ts, NGT."""

    _curve, _data_kind = Curve(Pauly(), Logistic(), real_age=True), Ages()


class TypicalTag(GrowthModel):
    """Tagged animals' growth without a season (Fabens 1965): Linf, K."""

    _curve, _data_kind = Curve(Typical()), Tags()


class SomersTag(GrowthModel):
    """Tagged animals' growth on Somers' curve: Linf, K, C, ts."""

    _curve, _data_kind = Curve(Somers()), Tags()


class PaulyTag(GrowthModel):
    """Tagged animals' growth on Pauly's curve: Linf, Kpr, ts, NGT."""

    _curve, _data_kind = Curve(Pauly()), Tags()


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
