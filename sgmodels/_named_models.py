"""Every public model, by its name."""

from sgmodels._frequencies.models import FrequencyModel
from sgmodels._models.ages import AgeModel
from sgmodels._models.base import GrowthModel
from sgmodels._tagging.models import TagModel

MODELS: dict[str, type[GrowthModel]] = {
    model.__name__: model
    for base in (AgeModel, TagModel, FrequencyModel)
    for model in base.__subclasses__()
}
