"""Which of castplan's regular expressions cost far more than their text is long."""

import ast
import builtins
import importlib
import math
import pkgutil
import re
import signal
import time
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, fields, is_dataclass
from itertools import pairwise, product
from pathlib import Path
from types import ModuleType
from typing import Any

import castplan
from benchmarks.hostile import Hostile, hostile_texts
from benchmarks.measuring import print_table

# Each is 8 times the next, so a linear cost gives a ratio of 8, and a quadratic one 64.
LENGTHS = (16_384, 2_048, 256, 32)
TOO_STEEP = 24

_MOST_SECONDS = 0.5
_TELLING_SECONDS = 0.01
_SUSPECTS = 3
_ROUNDS = 5
# How each function goes through a text. Those that find every match cost alike.
_METHODS = {"match": "match", "fullmatch": "fullmatch", "search": "search"}
_METHODS |= dict.fromkeys(("findall", "finditer", "split", "sub", "subn"), "finditer")


@dataclass
class Use:
    place: str
    methods: set[str] = field(default_factory=set)


@dataclass(frozen=True)
class Growth:
    ratio: float  # infinite if even a short text was not finished
    length: int
    method: str
    hostile: Hostile


class _TooSlowError(Exception):
    pass


def patterns_in(modules: list[ModuleType]) -> tuple[dict[re.Pattern[Any], Use], list[str]]:
    """Each pattern with how it is used, and the places of any that could not be worked out."""
    found, unknown = dict[re.Pattern[Any], Use](), []
    for module in modules:
        where = module.__name__.removeprefix("castplan.")
        source = Path(module.__file__).read_text(encoding="utf-8")
        for node, loops in _uses_in(ast.parse(source), []):
            place, is_of_re = f"{where}:{node.lineno}", isinstance(node, ast.Call)
            called = node.func if is_of_re else node
            patterns = _values(_compiling(node) if is_of_re else called.value, loops, module)
            patterns = [each for each in patterns if isinstance(each, re.Pattern)]
            if is_of_re and not patterns:
                unknown.append(place)
            for pattern in patterns:
                use = found.setdefault(pattern, Use(place))
                use.place = place if called.attr == "compile" else use.place
                use.methods |= {_METHODS[called.attr]} if called.attr in _METHODS else set()
        for name, value in vars(module).items():
            for pattern in () if name.startswith("__") else _compiled_in(value):
                found.setdefault(pattern, Use(f"{where}.{name}"))
    return found, unknown


def _uses_in(node: ast.AST, loops: list[Any]) -> Iterator[tuple[Any, list[Any]]]:
    """Each call of a function of `re` and each mention of a method, with the loops around it."""
    match node:
        case ast.Call(func=ast.Attribute(value=ast.Name(id="re"), attr=name)):
            if name == "compile" or name in _METHODS:
                yield node, loops
        case ast.Attribute(attr=name) if name in _METHODS:
            yield node, loops
    loops = [*loops, *([node] if isinstance(node, ast.For) else getattr(node, "generators", []))]
    for child in ast.iter_child_nodes(node):
        yield from _uses_in(child, loops)


def _compiling(call: ast.Call) -> ast.expr:
    """An expression that compiles the pattern of a call to `re`, with its flags."""
    flags = [
        given
        for given in (*call.args[1:], *(keyword.value for keyword in call.keywords))
        if re.fullmatch(r"re\.[A-Z]+( \| re\.[A-Z]+)*", ast.unparse(given))
    ]
    return ast.Call(ast.Attribute(ast.Name("re"), "compile"), [call.args[0], *flags], [])


def _values(expression: ast.expr, loops: list[Any], module: ModuleType) -> list[object]:
    """What an expression can be, given the module's names and the loops that it depends on."""
    needed, clauses = _names_in(expression), ""
    for loop in reversed(loops):
        if needed & _names_in(loop.target):
            needed |= _names_in(loop.iter)
            clauses = f" for {ast.unparse(loop.target)} in ({ast.unparse(loop.iter)}){clauses}"
    # A name that exists only inside a function is taken to hold a plain word.
    local = needed - set(vars(builtins)) - set(vars(module))
    names = dict.fromkeys(local, "word") | vars(module)
    for attempt in (clauses, ""):
        with suppress(Exception):
            return eval(f"[({ast.unparse(expression)}){attempt}]", names)
    return []


def _names_in(node: ast.AST) -> set[str]:
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}


def _compiled_in(value: object) -> Iterator[re.Pattern[Any]]:
    if isinstance(value, re.Pattern):
        yield value
    elif isinstance(value, dict):
        yield from _compiled_in(list(value.items()))
    elif isinstance(value, list | tuple | set | frozenset):
        for part in value:
            yield from _compiled_in(part)
    elif is_dataclass(value) and not isinstance(value, type):
        yield from _compiled_in([getattr(value, each.name) for each in fields(value)])


def steepest_growth(pattern: re.Pattern[Any], methods: set[str]) -> Growth | None:
    """The steepest growth among the texts that cost most. None if nothing repeats at length."""
    trials, costs = list(product(sorted(methods), hostile_texts(pattern))), {}
    # Short texts come first, as on long ones a quadratic cost would hide an exponential one.
    for length in reversed(LENGTHS[:-1]):
        for method, hostile in trials:
            costs[method, hostile] = _seconds(pattern, method, hostile.text(length))
            if costs[method, hostile] == math.inf:
                break
        if max(costs.values(), default=0) > _TELLING_SECONDS:
            break
    suspects = sorted(costs, key=costs.__getitem__)[-_SUSPECTS:]
    growths = [_growth(pattern, *suspect) for suspect in suspects]
    return max(growths, key=lambda growth: growth.ratio, default=None)


def _growth(pattern: re.Pattern[Any], method: str, hostile: Hostile) -> Growth:
    for lengths in pairwise(LENGTHS):
        texts = [hostile.text(length) for length in lengths]
        if _seconds(pattern, method, texts[0]) < math.inf:
            rounds = [[_seconds(pattern, method, text) for text in texts] for _ in range(_ROUNDS)]
            longer, shorter = map(min, zip(*rounds, strict=True))
            return Growth(longer / shorter, lengths[0], method, hostile)
    return Growth(math.inf, lengths[0], method, hostile)


def _seconds(pattern: re.Pattern[Any], method: str, text: str) -> float:
    """The processor time of one use, or infinity if it had to be stopped."""

    def stop(*_: object) -> None:
        raise _TooSlowError

    subject = text.encode() if isinstance(pattern.pattern, bytes) else text
    signal.signal(signal.SIGVTALRM, stop)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, _MOST_SECONDS)
        started = time.thread_time()
        found = getattr(pattern, method)(subject)
        if method == "finditer":
            deque(found, maxlen=0)
        taken = time.thread_time() - started
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    except _TooSlowError:
        return math.inf
    return taken


def _code(text: object) -> str:
    shown = str(text).replace("\n", r"\n")
    return "`" + (shown if len(shown) <= 60 else f"{shown[:59]}…").replace("|", r"\|") + "`"


def patterns() -> None:
    names = [each.name for each in pkgutil.walk_packages(castplan.__path__, "castplan.")]
    modules = [importlib.import_module(name) for name in names if not name.endswith("__main__")]
    found, unknown = patterns_in(modules)
    rows = []
    for pattern, use in found.items():
        # A pattern whose use was not found is tried in both of the costly ways.
        growth = steepest_growth(pattern, use.methods or {"finditer", "fullmatch"})
        if growth and growth.ratio > TOO_STEEP:
            ratio = "not finished" if growth.ratio == math.inf else f"{growth.ratio:,.0f}"
            method = growth.method if use.methods else f"{growth.method} (assumed)"
            text = [_code(growth.hostile), f"{growth.length:,}", ratio]
            rows.append([use.place, _code(pattern.pattern), method, *text])
    print_table(
        f"Of {len(found)} regular expressions, those whose cost grows far faster than the text",
        ["Where", "Pattern", "Use", "Text", "Characters", "Time / time for an eighth of it"],
        rows,
    )
    if unknown:
        print(f"\nBuilt at run time, and not tried: {', '.join(unknown)}")
