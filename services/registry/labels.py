"""What the registry's pages and its register call things."""

from services.registry.register import Registered
from shared.translations.phrases import Phrase, Term, _, pgettext
from shared.web.labels import Labels

LINES = {
    "any": Term("インターネットも可", "Internet too"),
    "government": Term("LGWANのみ", "Government network only"),
}
STANDINGS = {
    "initial": Term("初期パスワード", "Initial password"),
    "active": Term("使用中", "In use"),
    "withdrawn": Term("返却済み", "Withdrawn"),
    "disabled": Term("使用不能", "Disabled"),
    "expired": Term("期限切れ", "Expired"),
}
KINDS = {
    "alert": _("Alert"),
    "sign_in": _("Sign-in or out"),
    "entry": pgettext("kind of audit note", "Entry"),
    "search": _("Search"),
    "view": _("View"),
    "export": pgettext("kind of audit note", "Export"),
    "answer": pgettext("kind of audit note", "Answer"),
    "merge": _("Merge or distinction"),
    "deletion": _("Deletion"),
    "change": _("Change or report"),
    "account": _("IDs and audit"),
    "incident": pgettext("kind of audit note", "Incident"),
}
ALERTS = {
    "searches": _("Unusually many searches in an hour"),
    "exports": _("Unusually many exports in an hour"),
    "people": _("Unusually many people seen in an hour"),
    "failed_sign_ins": _("Many failed sign-ins"),
}
REGISTER_HEADINGS = [
    "ユーザID",
    "状態",
    "接続回線",
    "区分",
    "氏名",
    "所属",
    "連絡先",
    "備考",
    "配付",
    "パスワード設定",
    "返却",
    "有効期限",
]


def register_row(account: Registered) -> list[str]:
    labels = Labels("ja")
    moments = (account.issued_at, account.password_set_at, account.withdrawn_at, account.expires_at)
    times = (labels.value("", at) for at in moments)
    kind = (STANDINGS[account.standing].japanese, LINES[account.line].japanese, labels.value("role", account.role))
    return [account.user, *kind, account.holder, account.department, account.contact, account.remarks, *times]


def with_its_row(field: str, phrase: Phrase) -> Phrase:
    word, _space, rest = field.partition(" ")
    number, _space, column = rest.partition(" ")
    return _("Row {number}, {column}: {fault}", number=number, column=column, fault=phrase) if word == "row" else phrase
