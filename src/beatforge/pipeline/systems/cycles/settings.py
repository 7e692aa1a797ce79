"""Its entry under `models` in params.yaml."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from beatforge.dsp.wavelets import WAVELETS
from beatforge.pipeline.config.fields import Records, optional
from beatforge.pipeline.config.models import CycleModel, Noise
from beatforge.runners.cycles import FORMS


class Settings(CycleModel):
    network_name = "conv_bilstm"
    public = ("qtdb",)
    recipe: Literal["cycles"]
    records: Annotated[Records, Field(min_length=1)]
    wavelet: Literal[WAVELETS]  # type: ignore[valid-type]
    baseline: Literal["moving", "onset"] = optional("moving")
    noise: Noise | None = None  # type: ignore[assignment]

    @property
    def preparation(self) -> dict[str, str]:
        """How a cycle becomes the network's input, in training and in a release."""
        return {"wavelet": self.wavelet, "baseline": self.baseline, "shrinkage": self.shrinkage}

    @property
    def named_records(self) -> dict[str, set[str]]:
        return super().named_records | {"records": {f"qtdb/{each}" for each in self.records}}

    def uses(self, database: str, record: str) -> bool:
        return record in self.records and super().uses(database, record)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.network.model_dump().get("classes") not in list(FORMS):
            raise ValueError("network.classes must be 7 or 4")
        if self.noise:
            raise ValueError("noise is not added: its labels were made from the signal as it is")
        return self
