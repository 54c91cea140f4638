"""What the counter's pages and forms call the choices of an inquiry."""

from services.inquiry.forms import Outcome
from services.inquiry.identity_check import NOT_CHECKED
from shared.records import relations
from shared.translations.phrases import Phrase, Term, _, pgettext

RELATIONS = relations.RELATIONS
DOCUMENTS = {
    "my_number_card": Term("マイナンバーカード", "My Number card"),
    "drivers_licence": Term("運転免許証", "Driver's licence"),
    "passport": Term("旅券", "Passport"),
    "residence_card": Term("在留カード", "Residence card"),
    "special_permanent_resident_certificate": Term("特別永住者証明書", "Special permanent resident certificate"),
    "eligibility_certificate": Term("資格確認書", "Health insurance eligibility certificate"),
    "call_to_municipality": Term("住所地の市区町村への問合せ", "A call to their municipality"),
}
IDENTITY_CHECKS = DOCUMENTS | {NOT_CHECKED: Term("未確認（回答の前に確認する）", "Not yet checked")}
HOME_CHECK_RESULTS = {
    "confirmed": Term("該当者あり", "There is such a person"),
    "not_confirmed": Term("確認できない", "It could not be confirmed"),
}
CHANNELS = {
    "counter": Term("窓口", "At the counter"),
    "telephone": Term("電話", "Telephone"),
    "mail": Term("郵送", "Mail"),
    "fax": Term("ファクシミリ", "Fax"),
    "email": Term("電子メール", "Email"),
    "other": Term("その他", "Other"),
}
OUTCOMES: dict[Outcome, Phrase] = {
    "answered": _("Answered"),
    "not_held": _("Not held"),
    "ambiguous": _("Ambiguous"),
    "under_confirmation": _("Under confirmation"),
    "refused": pgettext("outcome of an inquiry", "Refused"),
}
