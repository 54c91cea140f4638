"""What a password must be (第3 3(2)). Pure functions."""

import re
from datetime import timedelta

from shared.translations.phrases import Phrase, _

PROMPT_AFTER = timedelta(days=180)
_KINDS = ("[A-Za-z]", "[0-9]", "[^A-Za-z0-9]")
# A password that is one of these, but for digits and symbols around it, is among the first that anyone tries.
_COMMON_PASSWORDS = re.compile(
    r"[^a-z]*(p[a@]ssw[o0]rd|pass|qwerty(ui(op)?)?|asdf(gh(jk)?)?|abc(d(e(fg?)?)?)?|admin|test|user|welcome|letmein"
    r"|iloveyou|anpi|anpikakunin|bousai|bosai|hinan(jo)?|shoubou|kunren|q2w3e4r(5t)?|qaz2wsx|(?P<letter>[a-z])(?P=letter)*)[^a-z]*"
)


def fault_of(password: str, user: str) -> Phrase | None:
    if not 8 <= len(password) <= 32:
        return _("Use 8 to 32 characters.")
    if not re.fullmatch("[!-~]+", password):
        return _("Use only ASCII letters, digits and symbols.")
    if sum(bool(re.search(kind, password)) for kind in _KINDS) < 2:
        return _("Use two or more of letters, digits and symbols.")
    if user.lower() in password.lower():
        return _("Leave your user name out of it.")
    if _COMMON_PASSWORDS.fullmatch(password.lower()):
        return _("That is easily guessed. Choose another.")
    return None
