"""The choices that shaped a network. They are kept with it, and apply to its updates."""

from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field

from castplan.network.kinds import Act, act_of
from castplan.text.cells import squeezed

USUAL_THRESHOLD = 1000

Share = Annotated[float, Field(ge=0, le=1)]


class Risks(BaseModel):
    """Infections per 10,000 acts for the HIV-negative partner (Patel and others, AIDS 2014)."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    receptive_anal: float = Field(138, ge=0, le=10_000)
    insertive_anal: float = Field(11, ge=0, le=10_000)
    receptive_vaginal: float = Field(8, ge=0, le=10_000)
    insertive_vaginal: float = Field(4, ge=0, le=10_000)
    needle: float = Field(63, ge=0, le=10_000)
    condom_protection: Share = 0.8
    prep_protection: Share = 0.99


class Choices(BaseModel, frozen=True):
    """Each has the name that it has in a mapping."""

    viral_load_threshold: float = USUAL_THRESHOLD
    acts: dict[str, Act] = {}
    risks: Risks = Risks()
    same_people: list[list[str]] = []
    different_people: list[tuple[str, str]] = []
    reading: dict[str, Any] = {}  # the options that matter only while files are read

    @property
    def loose_ids(self) -> bool:
        return bool(self.reading.get("loose_ids"))

    def act_for(self, kind: str) -> Act:
        chosen = {squeezed(known): act for known, act in self.acts.items()}
        return chosen.get(squeezed(kind)) or act_of(kind)
