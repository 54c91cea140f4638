"""Regenerates the table of the names that each country goes by, from the CLDR data that Babel holds.

Run it with `make tables`. A name that two countries share is left out.
"""

import csv
import re
import sys
from collections import Counter
from pathlib import Path

from babel import Locale, localedata
from babel.core import get_global
from babel.languages import get_official_languages

from shared.japanese.folding import fold, loosen

# Those of most foreign residents. A country is also named in its own languages, and Japan in every language.
LANGUAGES = "ja en zh zh_Hant ko vi fil pt es id ne my th fr ru"
# Groups, codes for testing, and dependencies, whose people have the nationality of another country.
NOT_NATIONALITIES = """
    EU EZ QO UN XA XB ZZ AC AI AQ AS AW AX BL BM BQ BV CC CP CQ CW CX DG EA EH FK FO GF GG GI GL GP GS GU HM IC IM IO JE
    KY MF MP MQ MS NC NF PF PM PN PR RE SH SJ SX TA TC TF TK UM VG VI WF YT
"""
# Some language or code gives each to one country, but a roster may mean another, or nothing.
AMBIGUOUS = "Congo|Kongo|コンゴ|ကွန်ဂို|Korea|朝鮮|朝鲜|조선|Triều Tiên|ドミニカ|NA|NO"
# Where CLDR's name is not the one that a roster or a table of counts uses.
USUAL_NAMES = {
    "CD": ("コンゴ民主共和国", "DR Congo"),
    "CG": ("コンゴ共和国", "Republic of the Congo"),
    "HK": ("香港", "Hong Kong"),
    "MM": ("ミャンマー", "Myanmar"),
    "MO": ("マカオ", "Macao"),
    "PS": ("パレスチナ", "Palestine"),
}
# Official long forms, older names and demonyms, which Babel lacks. They are model-labelled.
FURTHER_NAMES = {
    "AE": "UAE",
    "AF": "Afghan",
    "AR": "Argentine|Argentinian",
    "AU": "豪州|オーストラリア連邦|Australian",
    "BD": "バングラディシュ|バングラデシュ人民共和国|Bangladeshi",
    "BO": "Bolivian",
    "BR": "ブラジル連邦共和国|Brazilian|Brasileiro|Brasileira",
    "CA": "Canadian",
    "CD": "Democratic Republic of the Congo|DRC",
    "CI": "Ivory Coast|Cote d'Ivoire",
    "CN": "中華人民共和国|中华人民共和国|People's Republic of China|PRC|Chinese",
    "CZ": "チェコ共和国|Czech Republic|Czech",
    "DE": "ドイツ連邦共和国|German",
    "ES": "Spanish",
    "FR": "フランス共和国|French",
    "GB": "英国|UK|Great Britain|Britain|British|England|イングランド",
    "GE": "グルジア",
    "HK": "ホンコン|홍콩",
    "ID": "インドネシア共和国|Republic of Indonesia|Indonesian",
    "IN": "インド共和国|Indian",
    "IR": "イラン・イスラム共和国|Iranian",
    "IT": "イタリア共和国|Italian",
    "JP": "にほん|にっぽん|Nihon|Nippon|Japanese|Japonês|Japonesa|Hapon|일본인|Người Nhật",
    "KH": "カンボジア王国|Cambodian",
    "KP": "朝鮮民主主義人民共和国|DPRK|North Korean",
    "KR": "大韓民国|한국|Republic of Korea|ROK|South Korean",
    "LA": "ラオス人民民主共和国|Lao PDR|Lao|Laotian",
    "LK": "スリランカ民主社会主義共和国|Sri Lankan",
    "MM": "ビルマ|ミャンマー連邦共和国|Burma|Burmese",
    "MN": "Mongolian",
    "MO": "澳門|澳门|Macau",
    "MX": "メキシコ合衆国|Mexican",
    "MY": "Malaysian",
    "NG": "Nigerian",
    "NL": "Holland|Dutch",
    "NP": "ネパール連邦民主共和国|Nepali|Nepalese",
    "NZ": "New Zealander",
    "PE": "ペルー共和国|Peruvian|Peruano|Peruana",
    "PH": "フィリピン共和国|比国|Republic of the Philippines|Philippine|Filipino|Filipina",
    "PK": "パキスタン・イスラム共和国|Pakistani",
    "RU": "ロシア連邦|Russian Federation|Russian",
    "SG": "Singaporean",
    "SZ": "スワジランド|Swaziland",
    "TH": "タイ王国|Thai",
    "TL": "East Timor",
    "TR": "トルコ共和国|Turkey|Turkish",
    "TW": "中華民国|臺灣|Taiwanese",
    "UA": "Ukrainian",
    "US": "米国|アメリカ|United States of America|America|American",
    "UZ": "ウズベキスタン共和国|Uzbek",
    "VN": "ヴェトナム|ヴィエトナム|ベトナム社会主義共和国|Socialist Republic of Viet Nam|Vietnamese",
}


def languages_for(code: str) -> list[str]:
    others = sorted(localedata.locale_identifiers()) if code == "JP" else get_official_languages(code, de_facto=True)
    return [language for language in [*LANGUAGES.split(), *others] if localedata.exists(language)]


def ways_to_write(name: str) -> list[str]:
    without_brackets = re.sub(r"\s*[(（].*[)）]$", "", name)
    return [name, without_brackets, re.sub(" ?- ?", " ", without_brackets), without_brackets.replace("&", "and")]


def names_of(code: str) -> dict[str, str]:
    """Each name under its loosened form, with the usual Japanese and English ones first."""
    names = [*USUAL_NAMES.get(code, [Locale("ja").territories[code], Locale("en").territories[code]]), code]
    aliases = get_global("territory_aliases")
    # A passport has the code of three letters.
    names += sorted(alias for alias in aliases if len(alias) == 3 and alias.isalpha() and aliases[alias] == [code])
    names += filter(None, FURTHER_NAMES.get(code, "").split("|"))
    for language in languages_for(code):
        if name := localedata.load(language)["territories"].get(code):
            names += ways_to_write(name)
    by_form: dict[str, str] = {}
    for name in names:
        by_form.setdefault(loosen(fold(name)), name)
    return by_form


def main(folder: Path) -> None:
    regions = map(str, Locale("en").territories)
    codes = [code for code in regions if code.isalpha() and code not in NOT_NATIONALITIES.split()]
    names = {code: names_of(code) for code in sorted(codes)}
    countries_named: Counter[str] = Counter()
    for by_form in names.values():
        countries_named.update(by_form.keys())
    left_out = {form for form, count in countries_named.items() if count > 1}
    left_out |= {loosen(fold(name)) for name in AMBIGUOUS.split("|")}
    with (folder / "countries.csv").open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["code", "ja", "en", "names"])
        for code, by_form in names.items():
            japanese, english, *_ = by_form.values()
            kept = [name for form, name in by_form.items() if form not in left_out]
            table.writerow([code, japanese, english, "|".join(kept)])


if __name__ == "__main__":
    main(Path(sys.argv[1]))
