"""Questions about a whole upload. Each is folded away until it is asked or has been answered."""

from dataclasses import dataclass, field
from typing import NamedTuple, get_args

from castplan.errors import InputError
from castplan.intake.mapping import Disease, Mapping
from castplan.intake.table import UnclearIdsError
from castplan.text.wording import quoted
from castplan.web.pages.review.controls import Choice, Question, add, put

_ASK_ME = "Ask me if it matters"


class Setting(NamedTuple):
    question: str
    answers: dict[object, str]  # the first is what holds until someone answers


OF_THE_FILES = {
    "fill_down": Setting(
        "Some rows have a contact but no index client. Who named those contacts?",
        {None: _ASK_ME, True: "The index client in the row above", False: "Leave them out"},
    ),
    "ids_by_sheet": Setting(
        "Is the same id on two sheets or files the same person?",
        {None: _ASK_ME, False: "Yes", True: "No: each numbers its own people"},
    ),
    "directed": Setting(
        "Does a contact hold both ways?",
        {None: "As the file says, or else both ways", False: "Both ways", True: "One way only"},
    ),
    "separator": Setting(
        "What separates the cells of a text file?",
        {None: "Work it out", ",": "Commas", ";": "Semicolons", "\t": "Tabs", "|": "Bars"}
        | {" ": "Spaces"},
    ),
    "encoding": Setting(
        "In which alphabet is text that is not Unicode?",
        {None: "Western European (Windows)", "cp1250": "Central European", "cp1251": "Cyrillic"}
        | {"cp1256": "Arabic", "cp850": "Western European (DOS)"}
        | {"mac-roman": "Western European (Mac)"},
    ),
    "disease": Setting(
        "Which infection is to be read from ICPSR study 22140?",
        {None: "HIV"} | {name: name.capitalize() for name in get_args(Disease)[1:]},
    ),
}

OF_THE_PEOPLE = {
    "loose_ids": Setting(
        "Are ids that differ only in capitals, spaces or separators the same person's?",
        {None: _ASK_ME, True: "Yes: join them", False: "No: they are different people"},
    ),
    "new_people": Setting(
        "What should be done with results for ids that the network lacks?",
        {"hold_back": "Hold them back: they may be mistyped", "add": "Add them as new people"},
    ),
    "trust_ids": Setting(
        "Is someone one person, even if their rows differ in sex, age or site?",
        {False: _ASK_ME, True: "Yes: the differences are slips in typing"},
    ),
    "assume_status": Setting(
        "What is the HIV status of people for whom no column gives one?",
        {None: _ASK_ME, "unknown": "Not known", "positive": "HIV-positive"}
        | {"unsuppressed": "HIV-positive, and not suppressed"}
        | {"suppressed": "HIV-positive, and suppressed", "negative": "HIV-negative"},
    ),
    "day_first": Setting(
        "Which day is 01/02/2026?", {None: _ASK_ME, True: "1 February", False: "2 January"}
    ),
    "percentages": Setting(
        "How are probabilities written?",
        {None: "As the header says", False: "From 0 to 1", True: "From 0 to 100"},
    ),
    "correction": Setting(
        "Do these files put right what is held?",
        {False: "No: the later result stands, and positive stays positive"}
        | {True: "Yes: they stand, whatever the dates"},
    ),
    "ignore_id_case": Setting(
        "Are ab1 and AB1 the same person, though A-1 and A/1 are not?", {False: "No", True: "Yes"}
    ),
}


@dataclass
class UploadQuestions:
    in_view: list[Question] = field(default_factory=list)
    folded: list[Question] = field(default_factory=list)


def settings_among(
    settings: dict[str, Setting],
    given: Mapping,
    in_force: Mapping,
    problems: list[InputError],
    in_view: tuple[str, ...] = (),
) -> UploadQuestions:
    """The questions for these settings. `in_force` has what an earlier version was read with."""
    found = UploadQuestions()
    for option, setting in settings.items():
        usual, current = next(iter(setting.answers)), getattr(in_force, option)
        problem = next((one for one in problems if one.field == option), None)
        is_answered = getattr(given, option) not in (None, usual)
        answers = {current: str(current)} if current and current not in setting.answers else {}
        choices = [
            Choice(label, [put(option, value=value)], problem is None and value == current)
            for value, label in (setting.answers | answers).items()
            if value != usual or not (problem or (is_answered and label == _ASK_ME))
        ]
        hint = problem.question if problem else ""
        question = Question(option, setting.question, choices + _choices_to_part(problem), hint)
        if problem or is_answered or option in in_view:
            found.in_view.append(question)
        elif not question.is_open:
            found.folded.append(question)
    return found


def questions_about_joins(problems: list[InputError]) -> list[Question]:
    """For a contact who would have two patients' treatment numbers: which is the wrong one."""
    return [
        Question(
            "different_people",
            "Which second id is the wrong one?",
            [
                *_choices_to_part(problem),
                Choice("None: they are all one person's", [add("same_people", _ids_in(problem))]),
            ],
            problem.question,
        )
        for problem in problems
        if isinstance(problem, UnclearIdsError) and problem.field == "different_people"
    ]


def _choices_to_part(problem: InputError | None) -> list[Choice]:
    return [
        Choice(
            f"{quoted(one)} and {quoted(other)} are different people",
            [add("different_people", [one, other])],
        )
        for one, other in (problem.pairs if isinstance(problem, UnclearIdsError) else ())
    ]


def _ids_in(problem: UnclearIdsError) -> list[str]:
    return list(dict.fromkeys(person for pair in problem.pairs for person in pair))
