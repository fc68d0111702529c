"""What a network holds, and what a new version changed, in counts that name no person."""

from pydantic import BaseModel, Field


class LoadCounts(BaseModel):
    """How far the viral loads bear out the statuses."""

    high: int = Field(description="Unsuppressed, with a load above the threshold")
    missing: int = Field(description="Unsuppressed, with no load at all")
    old: int = Field(description="Unsuppressed, with a load that is over a year old")
    old_suppressed: int = Field(description="Suppressed, with a load that is over a year old")


class NeedCounts(BaseModel):
    """What the unsuppressed need. Each has one need, so these add up to their number."""

    high_load: int = Field(description="A high load, or said to be unsuppressed")
    interrupted: int = Field(description="Stopped treatment, or lost to follow-up")
    not_started: int = Field(description="Diagnosed, and never started treatment")
    no_load: int = Field(description="Living with HIV, with no usable viral load")


class Guess(BaseModel):
    """A guess about a decisive fact, which stands in how files were read. It quotes no cell."""

    table: str
    column: str | None = Field(None, description="Null if it is about the whole table")
    taken_as: str = Field(description="The column's role, or what the table was taken for")
    reason: str


class Summary(BaseModel):
    """What a network holds, and what its reader should be told. It names no person."""

    people: int
    contacts: int = Field(description="Distinct pairs of people")
    unsuppressed: int
    suppressed: int
    negative: int
    unknown: int
    died: int = 0
    left: int = 0
    needs: NeedCounts | None = Field(
        None, description="Like `sites`, null in a list until an older version is first opened"
    )
    sites: int | None = Field(None, description="How many there are")
    viral_loads: LoadCounts | None = None
    warnings: list[str]
    guesses: list[Guess] = Field([], description="Those on which the latest files were read")


class VersionChanges(BaseModel):
    """Beside the version before."""

    became_suppressed: int
    rebounded: int
    newly_positive: int
    died_or_left: int
    other_statuses: int = Field(description="Any other change, such as a first negative test")
    new_people: int
    new_contacts: int
    removed_people: int = Field(description="Only a whole network that is sent again removes any")
    joined: int = Field(0, description="People who were found to be someone else in the network")
    parted: int = Field(0, description="People who had been taken for someone else")
    older_than_what_is_held: int = Field(description="Results that were not used")
    held_back: int = Field(description="Ids that the network lacks, whose rows were not used")
    erased_left_out: int = Field(0, description="People erased earlier, whose rows were not used")
