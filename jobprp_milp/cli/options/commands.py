"""Where our commands differ from Typer's: in their help, and in a `--log` without a path."""

from typing import Any

from typer.core import TyperCommand, TyperGroup


def _without_types(options: list[Any]) -> None:
    for option in options:
        if getattr(option, "is_flag", False):
            option.metavar = ""  # Typer would show <bool>, as if the flag took a value.


class Command(TyperCommand):
    """A subcommand."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _without_types(self.get_params(ctx))
        super().format_help(ctx, formatter)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        # Typer has no options whose value may be left out.
        words = [
            "--log=-" if word == "--log" and following.startswith("--") else word
            for word, following in zip(args, [*args[1:], "--"], strict=False)
        ]
        return super().parse_args(ctx, words)


class Commands(TyperGroup):
    """The `jobprp` command itself."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _without_types(self.get_params(ctx))
        super().format_help(ctx, formatter)
