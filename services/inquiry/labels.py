"""What the counter's pages and forms call the choices of an inquiry."""

from services.inquiry.forms import Outcome, Relation
from shared.problems import Phrase

RELATIONS: dict[Relation, Phrase] = {
    "cohabiting_relative": Phrase("同居の親族", "Relative, living together"),
    "relative": Phrase("別居の親族", "Other relative"),
    "cohabitant": Phrase("親族でない同居者", "Unrelated cohabitant"),
    "colleague": Phrase("職場関係者", "Colleague"),
    "acquaintance": Phrase("友人・近所の人", "Friend or neighbour"),
    "other": Phrase("その他", "Other"),
}
DOCUMENTS = {
    "my_number_card": Phrase("マイナンバーカード", "My Number card"),
    "drivers_licence": Phrase("運転免許証", "Driver's licence"),
    "passport": Phrase("旅券", "Passport"),
    "residence_card": Phrase("在留カード", "Residence card"),
    "special_permanent_resident_certificate": Phrase("特別永住者証明書", "Special permanent resident certificate"),
    "eligibility_certificate": Phrase("資格確認書", "Health insurance eligibility certificate"),
    "call_to_municipality": Phrase("住所地の市区町村への問合せ", "A call to their municipality"),
}
CHANNELS = {
    "counter": Phrase("窓口", "At the counter"),
    "telephone": Phrase("電話", "Telephone"),
    "mail": Phrase("郵送", "Mail"),
    "fax": Phrase("ファクシミリ", "Fax"),
    "email": Phrase("電子メール", "Email"),
    "other": Phrase("その他", "Other"),
}
OUTCOMES: dict[Outcome, Phrase] = {
    "answered": Phrase("回答", "Answered"),
    "not_held": Phrase("該当なし", "Not held"),
    "ambiguous": Phrase("特定できず", "Ambiguous"),
    "under_confirmation": Phrase("確認中", "Under confirmation"),
    "refused": Phrase("お断り", "Refused"),
}
