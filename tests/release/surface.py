"""All that a program can call, as plain data that can be kept and compared."""

import inspect

import click

import castplan
from castplan.cli import main
from castplan.config import Config


def commands(command=main, name="castplan"):
    """{command: {flag or argument: what a caller may rely on}}"""
    found = {name: {}}
    for parameter in command.params:
        for spelling in parameter.opts:
            found[name][spelling] = {
                "required": parameter.required,
                "choices": list(getattr(parameter.type, "choices", [])),
            }
    if isinstance(command, click.Group):
        for word, inner in command.commands.items():
            found |= commands(inner, f"{name} {word}")
    return found


def python_names():
    """{name: its parameters in order, or the names that a class offers}"""
    functions = ("from_networkx", "plan", "read_network")
    found = {
        name: [
            str(parameter.replace(annotation=parameter.empty))
            for parameter in inspect.signature(getattr(castplan, name)).parameters.values()
        ]
        for name in functions
    }
    return found | {name: [] for name in castplan.__all__ if name not in functions}


def variables():
    return sorted(Config.model_fields)


def page_routes(routers):
    return sorted(
        f"{method} {route.path}"
        for router in routers
        for route in router.routes
        for method in route.methods
    )
