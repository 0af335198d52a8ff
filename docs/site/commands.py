"""The reference of the command line, from the declarations that also give `--help`."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

import typer

from lpso.cli import build_app

PAGE = "command-line.md"


def add_to(files: dict[str, str | bytes]) -> None:
    group: Any = typer.main.get_command(build_app())
    blocks = [str(files[PAGE]).rstrip(), "## `lpso`", *_parameters(group)]
    for name, command in group.commands.items():
        arguments = [_usage(each) for each in command.params if each.param_type_name == "argument"]
        usage = " ".join(["lpso", name, *arguments, "[OPTIONS]"])
        blocks += [f"## `lpso {name}`", _text(command.help), f"```text\n{usage}\n```"]
        blocks += _parameters(command)
    files[PAGE] = "\n\n".join(blocks) + "\n"


def _usage(argument: Any) -> str:
    name = (argument.metavar or argument.name).upper().strip("[].") + "..." * (argument.nargs < 0)
    return name if argument.required else f"[{name}]"


def _parameters(command: Any) -> Iterator[str]:
    for each in command.params:
        if each.hidden:
            continue
        if each.param_type_name == "argument":
            term = _usage(each).strip("[]")
        else:
            value = "" if each.is_flag else f" {each.metavar or 'VALUE'}"
            term = ", ".join([*each.opts, *each.secondary_opts]) + value
        meaning = _text(each.help)
        if each.default not in (None, "", (), []) and each.default is not False:
            meaning += f" Default: `{each.default}`."
        yield f"`{term}`\n: {meaning}"


def _text(help: str | None) -> str:
    """Help is plain text, so Markdown must find no markup in it. Options are set as code."""
    plain = re.sub(r"[\\*_<>\[\]$]", r"\\\g<0>", inspect.cleandoc(help or ""))
    return re.sub(r"(?<![\w`])--[a-z][a-z0-9-]*", r"`\g<0>`", plain)
