"""Its entry under `models` in params.yaml."""

from typing import Literal

from beatforge.pipeline.config.models import PublishedClassifierModel


class Settings(PublishedClassifierModel):
    network_name = "cnn_1d"
    recipe: Literal["segment"]

    @property
    def classes(self) -> dict[str, str]:
        return {"normal": "NLRej", "abnormal": "/AEFJQSVaf"}
