"""What free text on a form says about who may be told, and how badly someone is hurt.

Both readings of remarks err on the safe side, and put the entry on the review list.
"""

import re

from shared.japanese.folding import fold, narrow

_TELL = (
    "教え|おしえ|知らせ|しらせ|伝え|つたえ|答え|こたえ|知られ|しられ"
    "|見せ|載せ|漏らさ|明かさ|言わ|いわ|話さ|言い|話し|連絡し|連絡せ"
)
_DISCLOSURE = "回答|公表|公開|開示|提供|照会|掲載|問い?合わ?せ"
_LIMIT = re.compile(
    rf"(?:{_TELL})(?:ない|ず|ぬ|るな|ません|たくない|たくありません|て(?:は|も)?(?:ほしく|欲しく|いけ|なら|だめ|ダメ|駄目))"
    rf"|(?:{_DISCLOSURE})[^。]{{0,12}}?(?:しない|せず|しません|不可|拒否|禁止|不同意|不要|控え|断|反対|望ま|拒|ng|ダメ|だめ|×|のみ|だけ|限)"
    rf"|(?:のみ|だけ|に限)[^。]{{0,12}}?(?:{_DISCLOSURE}|{_TELL})"
    rf"|(?:{_DISCLOSURE}|同意|consent)[^。:]{{0,12}}: (?:否|不可|いいえ|no\b|x\b|×|無|なし|同意しない|不同意)"
    r"|非公開|非公表|非開示|不開示|秘密|秘匿|内緒|内密|ないしょ|伏せ|口外|他言|部外秘"
    r"|(?:do not|don.t|never|not to) (?:tell|disclose|share|reveal|publish|give out)|confidential|secret|keep .*private"
)
# Each choice begins with a plain character, which lets the search skip quickly over all others.
_PROTECTION = re.compile(
    r"支援措置|住基支援|閲覧制限|d(?<![a-z]d)\.?v(?![a-z])|ドメスティック|家庭内暴力|からの暴力|ストーカー|つきまとい|虐待|接近禁止|保護命令"
    r"|domestic (?:violence|abuse)|stalk(?:er|ing)"
)
_DENIED = re.compile(r"(?:被害|歴|対象者?|の?該当|の?有無)*[ :はの]*(?:なし|無し|無(?!視|断)|非該当|対象外|いいえ|×)")
# The entry page reads remarks in the same way, for the terminal's roster. Safari before 16.4 cannot look behind.
PROTECTION_FOR_SCRIPTS = {
    "words": _PROTECTION.pattern.replace("d(?<![a-z]d)", "(?:^|[^a-z])d"),
    "denied": _DENIED.pattern,
}
_SERIOUS = re.compile(fold("重症|重傷|重体|重篤|危篤|意識不明|心肺停止"))


def reads_as_a_limit(remarks: str) -> bool:
    """Such as 居所は教えないで."""
    return _LIMIT.search(narrow(remarks).lower()) is not None


def mentions_abuse(text: str) -> bool:
    return _PROTECTION.search(narrow(text).lower()) is not None


def asks_for_protection(remarks: str) -> bool:
    text = narrow(remarks).lower()
    return any(not _DENIED.match(text, found.end()) for found in _PROTECTION.finditer(text))


def reads_as_serious(condition: str) -> bool:
    """The guideline has the degree written in front, as in 重症：意識不明."""
    return _SERIOUS.search(fold(condition)) is not None
