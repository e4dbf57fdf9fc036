"""The commands that list, start and check models."""

import shlex
import textwrap
from typing import Annotated

import typer

import windbn as wb
from windbn.app.validate.text import validation
from windbn.present.flags import Json, ModelFiles
from windbn.present.terminal import print_json

_WIDTH = 100  # of the list of models, in characters


def models_command(json: Json = False) -> None:
    """List the bundled models, which every command takes by name.

    \b
    Example:
      windbn models
    """
    if json:
        print_json({"models": wb.models()})
    else:
        descriptions = wb.models()
        indent = max(map(len, descriptions)) + 3
        for name, description in descriptions.items():
            print(textwrap.fill(description, _WIDTH, initial_indent=name.ljust(indent), subsequent_indent=" " * indent))


def init_command(
    path: Annotated[str, typer.Argument(metavar="FILE", help="The file to write.")] = "model.yaml",
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the file if it is there.")] = False,
    json: Json = False,
) -> None:
    """Write a commented starter model, ready to analyze and edit.

    \b
    Example:
      windbn init mine.yaml
    """
    wb.init(path, overwrite=overwrite)
    if json:
        print_json({"output": path})
    else:
        print(f"Wrote {path}. Next: windbn analyze {shlex.quote(path)}")


def validate_command(model: ModelFiles, json: Json = False) -> None:
    """Check a model, and report all of its problems with their lines.

    \b
    Example:
      windbn validate mine.yaml
    """
    result = wb.validate(wb.load(*model))
    if json:
        print_json(result.to_dict())
    else:
        print(validation(result, " + ".join(model)))
