"""The `steam-ais` command."""

import importlib
import pkgutil

import click

from steam import commands
from steam.process import tune_process
from steam.version import __version__

_SECTIONS = {
    "From AIS": ("run", "live", "inspect", "decode", "ships"),
    "With the results": ("report", "plot", "export", "compare"),
    "Without AIS": ("inventory", "routes", "eexi", "cii", "tables"),
    "To try things out": ("simulate", "replay"),
}


class _Sections(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, names in _SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl(
                    [(f"{name:9}", self.commands[name].get_short_help_str(90)) for name in names]
                )


@click.group(
    cls=_Sections,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="steam-ais COMMAND --help has each command's options, with examples.",
)
@click.version_option(__version__, prog_name="steam-ais")
def main() -> None:
    """Ship fuel use and exhaust from AIS, per ship and per grid cell, by the STEAM model.

    \b
    A first run, on made-up traffic:
      steam-ais simulate --out sim
      steam-ais run sim/simulated.nmea --out results
    Then open results/report.html.
    """
    tune_process()


def _add_commands() -> None:
    for module in pkgutil.iter_modules(commands.__path__, f"{commands.__name__}."):
        for member in vars(importlib.import_module(module.name)).values():
            if isinstance(member, click.Command):
                main.add_command(member)


_add_commands()
