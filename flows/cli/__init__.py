"""The `twmort` command. Each command imports what it needs when it runs, to keep the quick ones quick."""

import os
import sys
import traceback
from collections.abc import Sequence

import click

from flows import stopping
from flows.cli import (
    asking,
    console,
    excess,
    fetching,
    files,
    handing_on,
    history,
    look,
    operating,
    reproducing,
    running,
    safekeeping,
    starting,
)
from twmort import __version__
from twmort.errors import TwmortError, outcome
from twmort.progress import watch


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="twmort")
@console.home_option
@console.verbose_option
def twmort() -> None:
    """Taiwan's mortality statistics as one pipeline.

    Exit status: 0 done, warnings included; 1 data refused or a check failed; 2 wrong usage or
    settings; 3 any other failure.
    """


for _module in (
    starting,
    running,
    files,
    look,
    asking,
    excess,
    reproducing,
    handing_on,
    history,
    safekeeping,
    operating,
    fetching,
):
    for _command in vars(_module).values():
        if isinstance(_command, click.Command):
            # Click would cut the first sentence to fit one line.
            _command.short_help = _command.get_short_help_str(limit=sys.maxsize)
            twmort.add_command(_command)


def _say_interrupted() -> None:
    console.say("twmort: interrupted")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. Without `arguments` it is the program, and takes the signals."""
    options = console.start()
    if arguments is None:
        stopping.stop_on_signals()
    try:
        with stopping.if_cut_off(_say_interrupted), stopping.as_interruption():
            return int(twmort.main(arguments, "twmort", standalone_mode=False, obj=options) or 0)
    except click.ClickException as error:
        error.show(console.messages())
        return 2
    except TwmortError as error:
        console.say(f"twmort: {error}")
        return error.exit_status
    except (click.Abort, KeyboardInterrupt):
        _say_interrupted()
        return 3
    except SystemExit as error:
        # Click's answer to a closed pipe, as after `| head`. The reader has all that it wants.
        if not isinstance(error.__context__, BrokenPipeError):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        if options.verbose:
            console.say(traceback.format_exc())
        hint = "" if options.verbose or isinstance(error, OSError) else " (--verbose shows where)"
        console.say(f"twmort: {outcome(error)[1]}{hint}")
        return 3
    finally:
        watch(None)
