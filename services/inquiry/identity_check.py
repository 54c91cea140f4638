"""The check of an inquirer's identity through their home municipality (第5 3(2)). Pure functions."""

from services.inquiry.forms import Inquiry
from shared.japanese.dates import now, read_date
from shared.problems import Unreadable, invalid
from shared.translations.phrases import _

BY_MUNICIPALITY = "call_to_municipality"
# Of a watch that was left from a call. The inquiry that answers it must say how identity was checked.
NOT_CHECKED = "watch_left_from_a_call"


def require_confirmation(inquiry: Inquiry) -> None:
    """An inquiry that records no such check passes, as it did in earlier releases."""
    if inquiry.inquirer.identity_document == NOT_CHECKED and not inquiry.refuse:
        raise invalid("inquirer.identity_document", _("Check the caller's identity first, and say how."))
    check = inquiry.home_check
    if check is None:
        return
    try:
        born = read_date(check.birth_date)
    except Unreadable as error:
        raise invalid("home_check.birth_date", error.phrase) from None
    if born > now().date():
        raise invalid("home_check.birth_date", _("This date is in the future. Check the year."))
    if check.result == "not_confirmed" and not inquiry.refuse:
        raise invalid(
            "home_check.result",
            _("Their identity is not confirmed, so nothing may be told. Check it another way, or refuse the inquiry."),
        )
