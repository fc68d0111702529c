"""What the plans of several scenarios avert, each under the assumptions of each."""

from pydantic import BaseModel, Field

from castplan.planning.schemas.result import Estimate


class Score(BaseModel):
    """One scenario's plan, under the network and assumptions of one scenario."""

    averted: Estimate
    difference: Estimate = Field(description="From that scenario's own plan, in the same worlds")
    too_small_to_tell: bool
    all_people_apply: bool = Field(
        description="False if some cannot use their help in that network"
    )


class Scores(BaseModel):
    rows: list[list[Score]] = Field(description="rows[i][j] is plan j under scenario i")
