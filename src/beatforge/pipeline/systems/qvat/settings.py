"""Its entry under `models` in params.yaml."""

from typing import Annotated, Literal

from pydantic import Field

from beatforge.pipeline.config.fields import Fraction, Records
from beatforge.pipeline.config.models import Model


class Settings(Model):
    untrained = (*Model.untrained, "paper_records", "paper_minutes")
    recipe: Literal["qvat"]
    k_grid: Annotated[tuple[Fraction, ...], Field(min_length=1)]
    search_back: bool
    paper_records: Annotated[Records, Field(min_length=1)]
    paper_minutes: Annotated[float, Field(gt=0.1, le=30)]

    @property
    def named_records(self) -> dict[str, set[str]]:
        return super().named_records | {"paper_records": {f"mitdb/{r}" for r in self.paper_records}}
