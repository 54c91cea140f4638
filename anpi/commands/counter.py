"""Finding people: staff search, inquiries and the public lookup."""

from pathlib import Path
from typing import Annotated, Any
from urllib.parse import quote

import typer

from anpi.client import DEFAULT_SERVER, Client, IncidentOption, ServerOption, saved_session
from anpi.commands.exports import format_of, save
from anpi.commands.reports import After, Limit
from anpi.failure import Failure
from anpi.terminal import AsJson, console, print_entries, print_fields, print_json, say
from shared.translations.phrases import Phrase, _, pgettext

commands = typer.Typer()

Name = Annotated[str | None, typer.Argument(help="A name, its reading or an alias, however spelled.")]
Text = str | None
AgeOption = Annotated[Text, typer.Option(help="In years, or as it was said: 80歳くらい, 80代, or a year of birth.")]

_OUTCOMES = {
    "answered": _("A record is held."),
    "not_held": _("No record is held."),
    "ambiguous": _(
        "Nobody is identified. Ask for a birth date or an address, or check with `search` and use --identified."
    ),
    "under_confirmation": _("This is being confirmed."),
    "refused": _("The inquiry was refused."),
}
_NAME_ALONE = _("This rests on the name alone. It may be someone else of the same name.")


def _without_none(**fields: object) -> dict[str, object]:
    return {name: value for name, value in fields.items() if value is not None}


@commands.command()
def search(
    name: Name = None,
    birth_date: Text = None,
    age: AgeOption = None,
    sex: Text = None,
    address: Text = None,
    nationality: Text = None,
    description: Text = None,
    status: Text = None,
    location: Text = None,
    partial: Annotated[bool, typer.Option("--partial", help="Match any part of a field.")] = False,
    own: Annotated[bool, typer.Option("--own", help="Search your body's own area.")] = False,
    out: Annotated[Path | None, typer.Option(help="Write everyone found to this .xlsx or .csv file.")] = None,
    after: After = None,
    limit: Limit = 20,
    incident: IncidentOption = None,
    as_json: AsJson = False,
) -> None:
    """Search the shared area. This is for staff: what an inquirer may be told comes from `inquire`."""
    client = Client.signed_in()
    body = _without_none(name=name, birth_date=birth_date, age=age, sex=sex, address=address, nationality=nationality)
    body |= _without_none(description=description, status=status, location=location)
    body |= {"mode": "partial" if partial else "exact", "scope": "own" if own else "shared"}
    path = f"{client.incident_path(incident)}/search"
    if out:
        save(client, "POST", f"{path}/export", out, json=body | {"format": format_of(out)})
        return
    page = client.call("POST", path, json=body | _without_none(after=after, limit=limit))
    if as_json:
        print_json(page)
        return
    print_entries(page)
    for near in page["near"]:
        console.print(
            say(_("\n[Near match] ")) + say(pgettext("between reasons", "; ")).join(near["reasons"]), style="bold"
        )
        print_fields(near["entry"])


def _print_reply(reply: dict[str, Any]) -> None:
    console.print(f"{reply['outcome']}: {say(_OUTCOMES[reply['outcome']])}", style="bold")
    if reply.get("name_alone"):
        console.print(say(_NAME_ALONE), style="yellow")
    if form5 := reply["form5"]:
        console.print(say(_("Evacuee: ")) + form5["evacuee"])
    if reply["answer"]:
        print_fields(reply["answer"])
    console.print(say(_("Reference {id}", id=reply["id"])), style="dim")


@commands.command()
def inquire(
    name: Name = None,
    birth_date: Text = None,
    age: AgeOption = None,
    sex: Text = None,
    address: Text = None,
    nationality: Text = None,
    description: Text = None,
    relation: Annotated[
        Text, typer.Option(help="cohabiting_relative, relative, cohabitant, colleague, acquaintance or other.")
    ] = None,
    inquirer: Annotated[Text, typer.Option(help="The inquirer's name.")] = None,
    inquirer_address: Text = None,
    reason: Text = None,
    document: Annotated[Text, typer.Option(help="The kind of identity document, such as drivers_licence.")] = None,
    agreed: Annotated[Text, typer.Option(help="Of several people, the entry id of the one who agreed.")] = None,
    identified: Annotated[Text, typer.Option(help="The entry id of the candidate whom you have identified.")] = None,
    how: Annotated[Text, typer.Option(help="With --identified: how you know that it is the person.")] = None,
    refuse: Annotated[Text, typer.Option(help="Refuse the inquiry, for this reason.")] = None,
    own_area: Annotated[
        bool, typer.Option("--own-area", help="Also answer from what your own body holds, published or not.")
    ] = False,
    incident: IncidentOption = None,
    as_json: AsJson = False,
) -> None:
    """Record an inquiry, and get what this inquirer may be told. Asks for any of the inquirer's details left out."""
    client = Client.signed_in()
    path = client.incident_path(incident)

    def asked(given: Text, phrase: Phrase) -> str:
        return given or str(typer.prompt(say(phrase), err=True))

    who = {
        "name": asked(inquirer, _("Inquirer's name")),
        "address": asked(inquirer_address, _("Inquirer's address")),
        "relation": asked(relation, _("Relation (relative, acquaintance, ...)")),
        "reason": asked(reason, pgettext("for an inquiry", "Reason")),
        "identity_document": asked(document, _("Document (drivers_licence, ...)")),
    }
    subject = _without_none(name=name, birth_date=birth_date, age=age, sex=sex, address=address)
    subject |= _without_none(nationality=nationality, description=description)
    inquiry = _without_none(inquirer=who, subject=subject, agreed=agreed, refuse=refuse, own_area=own_area or None)
    if identified:
        inquiry["identified"] = {"entry": identified, "reason": asked(how, _("How it was settled"))}
    reply = client.call("POST", f"{path}/inquiries", json=inquiry)
    if as_json:
        print_json(reply)
    else:
        _print_reply(reply)


@commands.command()
def lookup(
    name: Annotated[str, typer.Argument(help="A name or its reading.")],
    birth_date: Text = None,
    sex: Text = None,
    address: Text = None,
    incident: IncidentOption = None,
    server: ServerOption = None,
    as_json: AsJson = False,
) -> None:
    """Ask, as the public does, whether a record is held. With --incident it needs no sign-in."""
    session = saved_session()
    if not (incident or session):
        raise Failure(say(_("Name the incident with --incident.")))
    path = f"/incidents/{quote(incident, safe='')}" if incident else Client.signed_in().incident_path(None)
    body = _without_none(name=name, birth_date=birth_date, sex=sex, address=address)
    result = Client(server or session.get("server", DEFAULT_SERVER)).call("POST", f"/public{path}/lookup", json=body)
    if as_json:
        print_json(result)
        return
    drill = say(_("[Drill] ")) if result["drill"] and incident else ""
    console.print(drill + (say(_("Found")) if result["found"] else say(_("Not found"))), style="bold")
    if not result["found"]:
        console.print(result["notice"])
