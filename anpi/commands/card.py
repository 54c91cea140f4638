"""Reading My Number cards. The reader is imported only when called, so that the other commands start quickly."""

import sys
from contextlib import suppress
from typing import Annotated

import typer

from anpi.client import DEFAULT_SERVER, ServerOption, saved_session
from anpi.failure import Failure
from anpi.terminal import console, language, print_json, say
from shared.problems import Problem
from shared.translations.phrases import _

# Below the ports that a system hands to outgoing connections, one of which could be holding it.
CARD_PORT = 27112

commands = typer.Typer()


def _ask_for_number() -> str:
    if not sys.stdin.isatty():
        return sys.stdin.buffer.readline().decode(errors="replace")
    question = say(_("Verification number B (14 digits) or PIN (4 digits)"))
    return str(typer.prompt(question, hide_input=True, err=True))


def _read_once() -> None:
    from anpi.card.number import read_number
    from anpi.card.reader import read_card

    print_json(read_card(read_number(_ask_for_number())))


def _listen(server: str, port: int) -> None:
    from anpi.card.listener import Listener
    from anpi.card.origins import origins_of
    from anpi.card.pcsc import library
    from anpi.card.reader import read_card

    origins = origins_of(server)
    library()  # Its absence is told now, and not when someone is waiting with a card.
    try:
        listener = Listener(port, origins, read_card)
    except OSError:
        raise Failure(
            say(_("Port {port} cannot be used. Check whether `anpi card` is already running.", port=port))
        ) from None
    with listener, suppress(KeyboardInterrupt):
        console.print(
            say(
                _(
                    "The entry form of {origin} can now read cards (listening on {address}). Ctrl-C stops.",
                    origin=origins[0],
                    address=listener.address,
                )
            )
        )
        listener.serve_forever()


@commands.command()
def card(
    server: ServerOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Ask for the number, read one card and print JSON.")] = False,
    # Hidden, since the entry form knows only the default.
    port: Annotated[int, typer.Option(min=0, max=65535, hidden=True)] = CARD_PORT,
) -> None:
    """Read the four items from My Number cards, for the entry form in this terminal's browser."""
    try:
        if as_json:
            _read_once()
        else:
            _listen(server or saved_session().get("server", DEFAULT_SERVER), port)
    except Problem as problem:
        raise Failure(problem.phrase.say(language())) from None
