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
    "|避難所(?:運営|担当|開設)(?:委員|職員|要員)|[欠不][席在]者(?:名簿|一覧|リスト)"
    "|resident(?:s'?)? ?regist|basic resident|electoral roll"
)
# These say 受付 too, but of a request.
_TITLE_OF_THE_AWAITED = re.compile("安否(?:確認依頼|照会)|捜索願|救助要請|119番?通報")
# A shelter may keep a list of these people too.
_LIKELY_TITLE = re.compile(
    "(?:(?<!避難)(?<!負傷)(?<!死亡)住民|[町村区市]民|全世帯|居住者|要支援者|要援護者|要配慮者|高齢者(?:世帯)?|見守り(?:対象者)?"
    "|会員|組合員|町内会|自治会|在籍者?|在校生|児童|生徒|園児|学生|学級|クラス|社員|従業員"
    "|町会|老人会|敬老会|老人クラブ|子[ど供]も?会|団員|加入者|転入者|担当世帯|療法者|登山[者届]"
    "|職員|教員|[役部委隊局署行]員|作業員|乗[組務]員|船員|スタッフ|従事者|勤務者|[寮塾]生|実習生|受講[者生]|檀家|信[徒者]"
    "|宿泊[者客]?|[乗旅顧]客|(?:乗船|乗車|搭乗)者|入居者|居住世帯|利用者|[通入]所児|通所者|参加者|登録者|契約者|使用者"
    "|妊産?婦|乳幼児|障(?:害|がい|碍)[者児]|要介護者|孤立(?:者|世帯)|安否確認用)の?(?:名簿|一覧|リスト|台帳)"
    r"|住所録|出[席勤]簿|勤務表|シフト表|宿帳|座席表|\d年[\da-z]{1,2}組(?:$|の?(?:名簿|一覧))"
    "|(?:class|member(?:ship)?|employee|student|pupil|resident|staff|guest|passenger|crew|tenant|participant)s? "
    "(?:list|roster|directory|manifest)|list of (?:employees|students|staff|guests|passengers|residents|members)"
)
# 患者 and 入所者 otherwise name people who are there.
_IN_ORDINARY_CARE = re.compile(
    "(?:透析|通院|在宅|難病|登録|かかりつけ|訪問診療)患者|(?:老人ホーム|グループホーム|特養|老健|(?:介護|保健|福祉|支援)施設).*入所者"
)
# These people are listed because of the disaster.
_AFTER_THE_EVENT = re.compile(
    r"避難(?:所|施設|バス|訓練)|(?:[\d一二]次|広域|集団|自主)避難|仮設|一時滞在|帰宅困難|救護所|安置所|炊き出し|車中泊"
    "|(?:救助|救出|保護|搬送)(?:され|した|済)|負傷した|(?:参集|確認)(?:した|済)|shelter|rescued"
)
_TITLE_OF_THE_PRESENT = re.compile(
    "(?<!未)(?:避難(?:者|住民|世帯|児童|生徒|園児|済|している|した)|来所者)|安否確認済|受付|受入|入所者|収容者|evacuee"
)
# As in a letterhead's 戸籍住民係.
_AN_OFFICE = re.compile(r"(?:[課係]|担当|窓口)\W*$")
_A_LIST = re.compile("名簿|一覧|リスト|受[付理]簿|台帳(?![課係])")
_IS_A_ROSTER_TOO = re.compile("避難者|^[※*注]|。")
_A_NOTE = re.compile("^[※*注]|。|ください|照合|突合|除[くき]|以外|への|有無|該当|[□☑]")

_SURE_HEADING = re.compile(
    "住民となった|住民になった|住民日|住定|住所を定めた|住民票コード|住民(?:種別|状態)|異動事由|消除|筆頭者|投票区"
    "|避難支援等?を必要|支援を必要とする(?:事由|理由)|避難支援等?(?:実施|関係)?者|個別避難計画|名簿(?:情報)?の?提供|平常時.*(?:提供|同意)"
    "|(?:予定|想定)の?避難|(?<![次後域])(?<!後の)避難予定|避難(?:先|場所|所)\\(予定|避難経路|person_record_id"
    "|最終目撃|最後に(?:連絡|目撃|見た|会った|確認され)|lastseen"
)
_LIKELY_HEADING = re.compile(
    "宛名(?:番号|コード)|本籍|前住所|転入|届出(?:年月)?日|異動(?:年月)?日|民生委員|地域支援者|被保険者番号"
    "|会員番号|入会|平常時|認定(?:有効)?期間"
    "|出席番号|学籍番号|学年|学級|クラス|担任|学部|学科|入学|(?:^|(?<=[年・/]))組$|^grade$|^class$|studentid"
    "|(?:社員|職員|従業員)(?:番号|コード|id|no)|入社|採用(?:年月)?日|部署|役職|内線|雇用(?:形態|区分)|employee(?:id|no)|department"
    "|予約(?:番号|経路)|宿泊(?:プラン|料金)|泊数|便名|座席|[乗下]船[港地]|入居(?:年月)?日|契約(?:開始)?日|家賃"
    "|(?:照会者|届出人|依頼者)(?:との)?"
)
_HEADING_OF_THE_PRESENT = re.compile(
    "(?:避難|来所|到着|受付|受入|搬送|来院|収容|引き?渡し?)(?:した|開始)?(?:年月)?(?:日|時)|[入退]所(?:年月)?日|避難者番号|トリアージ"
    "|^(?:受付|到着|来所)$"
)


class Sign(NamedTuple):
    """The title or the headings that give a register away."""

    words: str
    is_sure: bool


def names_people_in_ordinary_care(title: str) -> bool:
    """Such as a clinic's 透析患者名簿, or a care home's 入所者名簿."""
    is_of_the_present = re.search("避難|受付|受入|搬送|確認済|死|負傷|不明", title) or _A_NOTE.search(title)
    return bool(_IN_ORDINARY_CARE.search(title) and _A_LIST.search(title) and not is_of_the_present)


def sign_in_title(title: str) -> Sign | None:
    text = narrow(title).lower()
    unspaced = re.sub("(?<![a-z]) | (?![a-z])", "", text)
    if names_people_in_ordinary_care(unspaced):
        return Sign(title, is_sure=False)
    if _TITLE_OF_THE_AWAITED.search(unspaced) and _A_LIST.search(unspaced) and not _IS_A_ROSTER_TOO.search(unspaced):
        return Sign(title, is_sure=True)
    if _A_NOTE.search(unspaced) or _TITLE_OF_THE_PRESENT.search(unspaced):
        return None
    if _AN_OFFICE.search(unspaced) and not _A_LIST.search(unspaced):
        return None
    if _SURE_TITLE.search(unspaced):
        return Sign(title, is_sure=True)
    if _LIKELY_TITLE.search(unspaced) and not _AFTER_THE_EVENT.search(unspaced):
        return Sign(title, is_sure=False)
    return None


def sign_in_headings(headings: Iterable[str]) -> Sign | None:
    """It takes two different likely words, since a shelter may well ask for a child's 学年."""
    likely: dict[str, str] = {}
    before = ""
    for heading in headings:
        text = narrow(heading).replace(" ", "").lower()
        if _SURE_HEADING.search(text):
            return Sign(heading, is_sure=True)
        if (before, text) == ("年", "組"):
            likely["学年"] = before
        likely |= dict.fromkeys(_LIKELY_HEADING.findall(text), heading)
        before = text
    named = list(dict.fromkeys(likely.values()))
    return Sign("、".join(named[:3]), is_sure=False) if len(likely) > 1 else None


def records_an_arrival(heading: str) -> bool:
    return _HEADING_OF_THE_PRESENT.search(narrow(heading).replace(" ", "")) is not None
