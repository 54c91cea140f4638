"""The titles and headings of registers: lists that exist before a disaster, of people whom nobody has yet seen."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from shared.japanese.folding import narrow

_SURE_TITLE = re.compile(
    "住民基本台帳|住基(?!支援)|住民票|住民記録|住民登録|(?:住民|世帯|被災者|要支援者|要援護者|要配慮者|高齢者|福祉)台帳|戸籍"
    "|避難行動要支援者|災害時要(?:援護|支援|配慮)者|個別避難計画|個別支援計画|選挙人名簿|被保険者|受給者|手帳所持者|認定者"
    "|避難(?:予定|対象|想定)者|(?:安否確認|避難指示|捜索)の?対象|事前登録|予約者|連絡網"
    "|未(?:避難|到着|来所)(?:者|世帯)|(?:避難して|来て)いない(?:人|方|者|住民|世帯)|要救助者"
    "|resident(?:s'?)? ?regist|basic resident|electoral roll"
)
# A shelter may keep a list of these people too.
_LIKELY_TITLE = re.compile(
    "(?:(?<!避難)(?<!負傷)(?<!死亡)住民|[町村区市]民|全世帯|居住者|要支援者|要援護者|要配慮者|高齢者(?:世帯)?|見守り(?:対象者)?"
    "|会員|組合員|町内会|自治会|在籍者?|在校生|児童|生徒|園児|学生|学級|クラス|社員|従業員"
    "|町会|老人会|敬老会|老人クラブ|子[ど供]も?会|団員|加入者|転入者|担当世帯|療法者|登山[者届])の?(?:名簿|一覧|リスト|台帳)"
    "|(?:class|member(?:ship)?|employee|student|resident)s? (?:list|roster|directory)"
)
_TITLE_OF_THE_PRESENT = re.compile(
    "(?<!未)(?:避難(?:者|住民|世帯|児童|生徒|園児|済|している|した)|来所者)|安否確認済|受付|受入|入所者|収容者|evacuee"
)
# As in a letterhead's 戸籍住民係.
_AN_OFFICE = re.compile(r"(?:[課係]|担当|窓口)\W*$")
_A_LIST = re.compile("名簿|一覧|リスト|台帳(?![課係])")
_A_NOTE = re.compile("^[※*注]|。|ください|照合|突合|除[くき]|以外|への|有無|該当|[□☑]")

_SURE_HEADING = re.compile(
    "住民となった|住民になった|住民日|住定|住所を定めた|住民票コード|住民(?:種別|状態)|異動事由|消除|筆頭者|投票区"
    "|避難支援等?を必要|支援を必要とする(?:事由|理由)|避難支援等?(?:実施|関係)?者|個別避難計画|名簿(?:情報)?の?提供|平常時.*(?:提供|同意)"
    "|(?:予定|想定)の?避難|(?<![次後域])(?<!後の)避難予定|避難経路|person_record_id"
    "|最終目撃|最後に(?:連絡|目撃|見た|会った)|(?i:lastseen)"
)
_LIKELY_HEADING = re.compile(
    "宛名(?:番号|コード)|本籍|前住所|転入|届出(?:年月)?日|異動(?:年月)?日|民生委員|地域支援者|被保険者番号|出席番号|学籍番号"
    "|社員番号|会員番号|入社|入会|平常時|認定(?:有効)?期間"
)
_HEADING_OF_THE_PRESENT = re.compile(
    "(?:避難|来所|到着|受付|受入|搬送|来院|収容)(?:した|開始)?(?:年月)?(?:日|時)|[入退]所(?:年月)?日|避難者番号|トリアージ"
)


class Sign(NamedTuple):
    """The title or the headings that give a register away."""

    words: str
    is_sure: bool


def sign_in_title(title: str) -> Sign | None:
    text = narrow(title).lower()
    unspaced = re.sub("(?<![a-z]) | (?![a-z])", "", text)
    if _A_NOTE.search(unspaced) or _TITLE_OF_THE_PRESENT.search(unspaced):
        return None
    if _AN_OFFICE.search(unspaced) and not _A_LIST.search(unspaced):
        return None
    if _SURE_TITLE.search(unspaced):
        return Sign(title, is_sure=True)
    return Sign(title, is_sure=False) if _LIKELY_TITLE.search(unspaced) and "避難所" not in unspaced else None


def sign_in_headings(headings: Iterable[str]) -> Sign | None:
    likely = []
    for heading in headings:
        text = narrow(heading).replace(" ", "")
        if _SURE_HEADING.search(text):
            return Sign(heading, is_sure=True)
        if _LIKELY_HEADING.search(text):
            likely.append(heading)
    return Sign("、".join(likely[:3]), is_sure=False) if len(likely) > 1 else None


def records_arrivals(headings: Iterable[str]) -> bool:
    return any(_HEADING_OF_THE_PRESENT.search(narrow(heading).replace(" ", "")) for heading in headings)
