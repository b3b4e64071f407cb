"""Lets a command take a group of options as one parameter."""

from collections.abc import Callable
from inspect import Parameter, Signature, signature
from typing import Any


class Group:
    """Options that go together. They are the parameters of a subclass's constructor."""

    @classmethod
    def options(cls) -> list[Parameter]:
        return list(signature(cls).parameters.values())


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """`command` as typer needs it, with each group spread into its options.

    If a group has a default, its fields are the options' defaults for this command.
    """
    parameters: list[Parameter] = []
    groups: dict[str, type[Group]] = {}
    for name, parameter in signature(command).parameters.items():
        group = parameter.annotation
        if isinstance(group, type) and issubclass(group, Group):
            groups[name] = group
            parameters += [
                option.replace(default=getattr(parameter.default, option.name, option.default))
                for option in group.options()
            ]
        else:
            parameters.append(parameter)

    def run(**given: Any) -> None:
        built = {
            name: group(**{option.name: given.pop(option.name) for option in group.options()})
            for name, group in groups.items()
        }
        command(**given, **built)

    run.__name__, run.__doc__ = command.__name__, command.__doc__
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    keywords = [parameter.replace(kind=Parameter.KEYWORD_ONLY) for parameter in parameters]
    run.__signature__ = Signature(keywords)  # type: ignore[attr-defined]
    return run
