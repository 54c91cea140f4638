"""What the audit page says in place of a note's code names. A sealed note never changes, so no name here may go."""

import re

from shared.bodies import bodies
from shared.translations.languages import Language
from shared.translations.phrases import _
from shared.web.labels import Labels

_ACTIONS_ALIKE = {
    ("sign_in", "sign_in_by_form"): _("Sign-in"),
    ("sign_out", "sign_out_by_form"): _("Sign-out"),
    ("store_entries", "store_sealed_entry"): _("Entries made (a line for each minute)"),
    ("list_own_entries",): _("Its own entries"),
    ("recall_entry",): _("An entry recalled"),
    ("import_roster", "confirm_upload"): _("A roster imported"),
    ("compare_roster", "preview_upload"): _("A roster compared with earlier ones"),
    ("leak_page",): _("The page for a leaked ID"),
    ("list_entered_by", "list_leak_by_form"): _("A leaked ID's entries"),
    ("withdraw_entered_by", "withdraw_leak_by_form"): _("A leaked ID's entries withdrawn"),
    ("clear_area", "clear_by_form"): _("The area cleared"),
    ("list_not_loaded_again",): _("Those not loaded again"),
    ("reinstate_entry", "reinstate_by_form"): _("An entry brought back"),
    ("list_protection_alerts", "alerts_page"): _("Alerts about hidden people"),
    ("acknowledge_alert", "acknowledge_from_page"): _("An alert acknowledged"),
    ("list_area", "area_page"): _("The area"),
    ("list_for_review", "review_page"): _("The review list"),
    ("list_suspects", "suspects_page"): _("Suspected duplicates"),
    ("export_area", "export_from_page"): _("The area exported"),
    ("filled_form_3",): _("Form 3 printed"),
    ("filled_form",): _("Form 1 or 2 printed"),
    ("show_history", "person_page"): _("A person's history"),
    ("withdraw_entry",): _("An entry withdrawn"),
    ("delete_person",): _("A person deleted"),
    ("stays_page",): _("Who is staying"),
    ("record_departure",): _("A departure recorded"),
    ("undo_departure",): _("A departure undone"),
    ("end_stay",): _("A departure recorded or undone"),
    ("settle_conflict",): _("A conflict settled"),
    ("reopen_conflict",): _("A settlement undone"),
    ("acknowledge_decisions_above",): _("A decision from above acknowledged"),
    ("review_remarks",): _("Remarks reviewed"),
    ("lift_protection",): _("A protection lifted"),
    ("mark_as_two_people",): _("Marked as two people"),
    ("merge_people",): _("A merge"),
    ("undo_decision",): _("A decision undone"),
    ("decide_from_page",): _("A decision about a person"),
    ("change_holds", "hold_from_page"): _("A hold switched"),
    ("report", "report_from_page"): _("Safety information reported"),
    ("publish",): _("Sent to the shared area"),
    ("list_unreported", "report_page"): _("What is unreported"),
    ("set_automatic_reporting", "switch_automatic_reporting"): _("Automatic reporting switched"),
    ("search", "search_by_form"): _("A search for people"),
    ("export_search", "export_by_form"): _("A search exported"),
    ("export_pfif", "pfif_from_page"): _("PFIF exported"),
    ("public_list_page",): _("A list for publication"),
    ("public_list_file",): _("A list for publication exported"),
    ("counter_page",): _("The counter's page"),
    ("answer_inquiry", "inquire_by_form"): _("An inquiry answered"),
    ("list_inquiries", "answers_page"): _("The list of answers"),
    ("show_inquiry", "answer_page"): _("The copy of an answer"),
    ("filled_form_4",): _("Form 4 printed"),
    ("filled_form_5",): _("Form 5 printed"),
    ("list_watches", "watches_page"): _("Watched inquiries"),
    ("begin_watch",): _("A watch begun"),
    ("end_watch",): _("A watch ended"),
    ("switch_watch",): _("A watch switched"),
    ("file_damage_report", "file_by_form"): _("A damage report filed"),
    ("switch_damage_form",): _("Another damage form opened"),
    ("set_response", "set_response_by_form"): _("Response times set"),
    ("receive_telegram", "upload_telegram"): _("A telegram read"),
    ("assign_event", "assign_by_form"): _("An earthquake put in an incident"),
    ("set_thresholds", "set_thresholds_by_form"): _("Thresholds set"),
    ("add_card", "add_card_by_form"): _("A card recorded"),
    ("judge_card", "judge_by_form"): _("A card judged"),
    ("handle_card", "handle_by_form"): _("A card assigned or closed"),
    ("sifted_cards_page",): _("The information log"),
    ("send_notice", "send_by_form"): _("A notice sent"),
    ("reply_to_notice", "reply_by_form"): _("A reply to a notice"),
    ("start_search", "start_by_form"): _("A rescue search recorded"),
    ("amend_search", "amend_by_form"): _("A rescue search amended"),
    ("separate_search", "separate_by_form"): _("A rescue search moved to its own structure"),
    ("change_password", "change_password_by_form"): _("Password changed"),
    ("begin_totp",): _("An authenticator begun"),
    ("confirm_totp",): _("An authenticator confirmed"),
    ("remove_totp",): _("An authenticator removed"),
    ("change_totp_by_form",): _("The authenticator's settings"),
    ("create_account", "create_account_by_form"): _("An ID issued"),
    ("import_accounts", "import_accounts_by_form"): _("IDs issued from a file"),
    ("amend_account",): _("The register amended"),
    ("reset_account",): _("A new initial password"),
    ("withdraw_account",): _("An ID withdrawn"),
    ("set_disabled", "disable_body_by_form"): _("Disabled or enabled"),
    ("work_on_account",): _("Work on an ID"),
    ("export_register",): _("The register exported"),
    ("recover",): _("An administrator recovered by the operator"),
    ("open_incident", "open_incident_by_form"): _("An incident opened"),
    ("close_incident",): _("An incident closed"),
    ("reopen_incident",): _("An incident reopened"),
    ("erase_incident",): _("An incident erased"),
    ("close_by_form",): _("An incident's state changed"),
    ("search_audit_trail", "audit_page"): _("The audit trail read"),
}
ACTIONS = {action: phrase for alike, phrase in _ACTIONS_ALIKE.items() for action in alike}
_IN_JAPANESE = {
    "shared": "共用領域",
    "own": "専用領域",
    "exact": "完全一致",
    "partial": "部分一致",
    "age": "年齢",
    "answered": "回答済み",
    "not_held": "該当なし",
    "ambiguous": "特定できず",
    "under_confirmation": "確認中",
    "refused": "回答せず",
    "merge": "統合",
    "distinction": "別人",
    "undo": "判断の取消",
    "reopening": "競合の解消の取消",
    "acknowledgement": "上位の団体の判断の確認",
    "settlement": "競合の解消",
    "deletion": "削除",
    "withdrawal": "取消",
    "lift": "支援措置の解除",
    "remarks": "備考",
    "reset": "初期パスワードの再発行",
    "withdraw": "返却",
    "disable": "使用不能",
    "disabled": "使用不能",
    "enable": "使用不能の解除",
    "enabled": "使用不能の解除",
    "amend": "管理簿の修正",
    "begin": "開始",
    "confirm": "登録",
    "remove": "解除",
    "close": "終了",
    "reopen": "再開",
    "erase": "消去",
    "overview": "災害概況即報",
    "attack": "被災情報",
    "final": "災害確定報告",
    "real": "実際",
    "drill": "訓練",
    "test": "試験",
    "issued": "発表",
    "corrected": "訂正",
    "cancelled": "取消",
    "urgent": "緊急報告",
    "instruction": "指示",
    "j_alert": "Jアラート",
    "received": "受領",
    "under_way": "進行中",
    "completed": "完了",
    "complete": "完了",
    "search_again": "要再検索",
    "open": "未対応",
    "assigned": "対応中",
    "closed": "対応済み",
}
_IN_A_DAMAGE_REPORT = {"status": "被害状況即報"}
# These are about something that a person named, which may happen to be spelt like one of the words above.
_ONLY_NAMES = ("import_accounts", "import_accounts_by_form", "store_entries", "store_sealed_entry")
_A_NAME_FIRST = (
    "create_account",
    "create_account_by_form",
    "amend_account",
    "reset_account",
    "withdraw_account",
    "work_on_account",
    "set_disabled",
    "search_audit_trail",
    "audit_page",
    "open_incident",
    "open_incident_by_form",
    "list_entered_by",
    "list_leak_by_form",
    "withdraw_entered_by",
    "withdraw_leak_by_form",
)
_IMPORT = re.compile(r"import (\S+), (\d+) rows")


def about_in_words(action: str, about: str, language: Language) -> str:
    if action == "recover":
        return ""
    if language != "ja" or action in _ONLY_NAMES:
        return about
    if imported := _IMPORT.fullmatch(about):
        return f"{int(imported[2]):,}行 {imported[1]}"
    words = about.split()
    names = 1 if action in _A_NAME_FIRST else 0
    known = _IN_JAPANESE
    if action in ("file_damage_report", "file_by_form"):
        known = known | _IN_A_DAMAGE_REPORT

    def in_japanese(word: str) -> str:
        if word in bodies():
            return bodies()[word].name
        return known.get(word) or Labels("ja").field(word)

    return " ".join([*words[:names], *map(in_japanese, words[names:])])
