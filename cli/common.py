"""The options that several commands share, and reaching the card that they name."""

from __future__ import annotations

import signal
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from usimemu.coding.keys import parse_adm, parse_pin
from usimemu.coding.text import parse_integer, quoted
from usimemu.errors import BusyError, InputError
from usimemu.terminal.address import CardAddress

from .output import tell

if TYPE_CHECKING:
    from usimemu.terminal.client import CardClient

F = TypeVar("F", bound=Callable[..., Any])

PATH = click.Path(path_type=Path)
CARD = click.Path(readable=False)  # it may name a reader or a modem, so it stays text


def options(*decorators: Callable[[Any], Any]) -> Callable[[F], F]:
    """Several options as one decorator, in the order of the help."""

    def apply(function: F) -> F:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return apply


def parsed_by(parse: Callable[[str], Any]) -> Callable[[click.Context, click.Parameter, str | None], Any]:
    """A callback that reads an option's value, so that a bad one is refused before any card is reached."""
    return lambda ctx, _, text: None if text is None or ctx.resilient_parsing else parse(text)


def completing(
    choices: Callable[[], Iterable[str]],
) -> Callable[[click.Context, click.Parameter, str], list[str]]:
    return lambda ctx, param, start: [
        choice for choice in choices() if choice.lower().startswith(start.lower())
    ]


def parse_host_port(text: str) -> tuple[str, int]:
    host, colon, port = text.rpartition(":")
    try:
        host.encode("idna")
    except UnicodeError:
        colon = ""
    if not colon:
        raise InputError(f"{quoted(text)} is not HOST:PORT, such as 127.0.0.1:35963")
    return host.strip("[]") or "127.0.0.1", parse_integer(port, "the port", 1, 65535)


def _settings(ctx: click.Context, param: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    for text in texts:
        if "=" not in text.strip("=") and not ctx.resilient_parsing:
            raise InputError(f"--set takes NAME=VALUE, not {quoted(text)}")
    return {name.strip().lower(): value.strip() for name, _, value in (text.partition("=") for text in texts)}


def _case_ids() -> list[str]:
    from usimemu.conformance.library import built_in_ids

    return [*built_in_ids(), *(name.partition("/")[2] for name in built_in_ids())]


def _file_names() -> list[str]:
    from usimemu.files.catalogue.index import EFS

    return sorted({spec.name for spec in EFS.values()})


complete_case = completing(_case_ids)
file_argument = click.argument("name", metavar="FILE", shell_complete=completing(_file_names))
card_option = click.option(
    "--card",
    metavar="CARD",
    type=CARD,
    help="An image, pcsc:INDEX, pcsc:NAME or at:DEVICE. Default: $USIMEMU_CARD, else ./card.usim, "
    "else (never for writing) the only reader that holds a card.",
)
pin_option = click.option(
    "--pin", metavar="DIGITS", callback=parsed_by(parse_pin), help="PIN1, if a physical card asks for it."
)
force_adm_option = click.option(
    "--force-adm", is_flag=True, help="Send the ADM key although fewer than 3 tries are left."
)
force_write_option = click.option(
    "--force", is_flag=True, help="Write a physical card's access rules, PINs or ADM keys. That can lock it."
)
adm_options = options(
    click.option(
        "--adm",
        metavar="KEY",
        callback=parsed_by(parse_adm),
        help="A physical card's ADM1: 8 characters, or 16 hex digits.",
    ),
    force_adm_option,
)
case_options = options(
    click.option("--variant", metavar="NAME", help="The case's variant; 'usimemu cases ID' lists them."),
    click.option(
        "--set",
        "settings",
        metavar="NAME=VALUE",
        multiple=True,
        callback=_settings,
        help="Change a named value of the case.",
    ),
)
secret_options = options(
    click.option("--ki", metavar="HEX", help="The subscriber key K."),
    click.option("--opc", metavar="HEX", help="Milenage's OPc, or TUAK's TOPc."),
    click.option("--op", metavar="HEX", help="OP or TOP, in place of OPc."),
    click.option(
        "--algorithm", metavar="NAME", help="milenage, tuak, xor, xor-2g, or comp128v1 to comp128v3."
    ),
    click.option("--pin", metavar="DIGITS", help="Set and enable PIN1."),
    click.option("--puk", metavar="DIGITS", help="The unblock code of PIN1."),
    click.option("--adm", metavar="KEY", help="ADM1: 8 characters, or 16 hex digits."),
)
refresh_option = click.option(
    "--refresh",
    metavar="MODE",
    help="How a served image tells the ME: auto (the default), none, file-change, init, init-file-change, "
    "init-full, reset, application-reset, session-reset or steering.",
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
show_secrets_option = click.option("--show-secrets", is_flag=True, help="Do not mask keys and PINs.")


def starting_case_options(words: str) -> Callable[[F], F]:
    """An optional `--case`, with the options that `check_case_is_named` refuses without it."""
    case = click.option("--case", "case_id", metavar="ID", shell_complete=complete_case, help=words)
    return options(case, case_options)


def check_case_is_named(case_id: str | None, variant: str | None, settings: dict[str, str]) -> None:
    if case_id is None and (variant or settings):
        raise click.UsageError("--variant and --set need --case")


def choose_card(card: str | None, *, writing: bool, keys: Iterable[bytes | None] = ()) -> CardAddress:
    """The card that `--card` names, or the default. A choice that was made for the user is shown.

    `keys` are those given to a command that sends them to a physical card alone.
    """
    address = CardAddress.choose(card, writing=writing)
    if card is None:
        tell((f"card: {address}", "dim"))
    if address.image and any(keys):
        tell(f"{address} is an image, which needs no PIN or ADM key; what was given is not used or checked")
    return address


@contextmanager
def open_card(address: CardAddress, *, writing: bool, pin: bytes | None = None) -> Iterator[CardClient]:
    """A client for looking at a card or editing it. An image needs no key for that."""
    from usimemu.terminal.client import CardClient
    from usimemu.terminal.keys import present_pin

    with closing(address.open(writing=writing, owner=True)) as link:
        if not address.image and link.name != address.target:
            tell((f"{address} is {link.name}", "dim"))
        client = CardClient(link)
        if pin and not address.image:
            present_pin(client, pin)
        yield client


@contextmanager
def edit_card(address: CardAddress, pin: bytes | None, refresh: str | None) -> Iterator[CardClient]:
    """As `open_card` for writing, but an image may be served meanwhile. Its server then makes the changes."""
    with ExitStack() as stack:
        try:
            client = stack.enter_context(open_card(address, writing=True, pin=pin))
        except BusyError:
            from usimemu.storage.images.edits import is_served

            if not (address.image and is_served(address.image)):
                raise
        else:
            if refresh:
                raise InputError(f"--refresh is for an image that is being served, and {address} is not")
            yield client
            return
    from usimemu.terminal.client import CardClient
    from usimemu.terminal.served_image import ServedImageLink

    link = ServedImageLink(Path(address.target))
    yield CardClient(link)
    if words := link.commit((refresh or "auto").lower()):
        tell(f"{address} is being served; {words}")


def ending_signals() -> list[signal.Signals]:
    """Those after which a server must tidy up."""
    hang_up = getattr(signal, "SIGHUP", None)  # which Windows lacks, and nohup has us ignore
    heeded = [hang_up] if hang_up and signal.getsignal(hang_up) != signal.SIG_IGN else []
    return [signal.SIGINT, signal.SIGTERM, *heeded]
