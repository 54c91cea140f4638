import json
from base64 import b64decode

from tests.browser.terminal import (
    all_sent,
    choose_and_send,
    count_and_roster,
    enter_household,
    hand_in,
    open_terminal,
    write_file,
)
from tests.nation import ISHIKAWA, WAJIMA

# As the entry page of format 1 queued an entry.
_QUEUE_AS_FORMAT_1 = """async (entry) => {
  const { seal } = await import(new URL("sealing.js", document.querySelector("[src$='page.js']").src));
  const { incident, org, user, voucher, dead } = JSON.parse(document.getElementById("settings").textContent);
  const sealed = seal({ incident, org, user, voucher, entry: { ...entry, id: crypto.randomUUID() } });
  const opening = indexedDB.open("anpi", 1);
  await new Promise((resolve) => (opening.onsuccess = resolve));
  const transaction = opening.result.transaction("queue", "readwrite");
  transaction.objectStore("queue").add({ incident, dead, at: Date.now(), sealed });
  await new Promise((resolve) => (transaction.oncomplete = resolve));
  opening.result.close();
}"""


def test_a_file_is_carried_to_the_prefecture_and_each_person_is_stored_once_whichever_comes_first(desk, line, nation):
    clerk = open_terminal(desk, line)
    clerk.page.click("#write-file")
    clerk.shows("運ぶものはありません", "#file-outcome")
    line.cut()
    clerk.page.evaluate(_QUEUE_AS_FORMAT_1, {"name": "旧式　待機"})
    enter_household(clerk, {"name": "運搬　一"}, {"name": "運搬　二"}, location="訓練第一避難所")
    enter_household(clerk, {"name": "直す　人", "birth_date": "きのうのあさって"})
    first = write_file(clerk)
    clerk.shows("4件を anpi-", "#file-outcome")
    clerk.inspect("entry-file-written")
    readable = first + b64decode(json.loads(first)["sealed"]["box"])
    assert not any(text.encode() in readable for text in ("運搬", "訓練第一", "demo-", WAJIMA))

    carrier = desk(ISHIKAWA, "input", url=nation.installation.internet_url)
    carrier.expected_errors.append("status of 422")
    choose_and_send(carrier, first[:-100])
    carrier.shows("途中で切れています", "#file-error")
    assert hand_in(carrier, first) == (3, 0, 1)
    carrier.shows("失われていません")
    carrier.inspect("hand-in")
    assert hand_in(carrier, first) == (0, 3, 1)

    enter_household(clerk, {"name": "回線　先着"})
    second = write_file(clerk)
    clerk.shows("送信待ち 5件", "#line")
    line.up = True
    clerk.page.reload()
    clerk.page.get_by_role("button", name="直す").click()
    clerk.fill({"birth_date": "S40.1.1"})
    clerk.keys("Control+Enter")
    all_sent(clerk)
    assert hand_in(carrier, second) == (0, 4, 1)
    assert (len(nation.area()), nation.get("/entries", role="input")["total"]) == (5, 5)
    assert nation.area(ISHIKAWA) == []
    assert count_and_roster(clerk)[1] == [["回線　先着"], ["直す　人"], ["運搬　一", "運搬　二"]]
