"""What a shelter's clerks do at a terminal, with or without a line."""

from playwright.sync_api import expect

from tests.nation import WAJIMA


def open_terminal(desk, line, org=WAJIMA, role="input"):
    """Returns once the page is kept for offline use, so that the line may be cut."""
    clerk = desk(org, role, url=line.url)
    clerk.expected_errors += ["net::ERR_", "status of 40"]
    clerk.open("entry").wait_for_selector("body[data-kept]")
    return clerk


def enter_household(clerk, *people, **of_the_household):
    """Each person is a dict of fields, where `care` is a list. The household's own fields are typed once."""
    for number, person in enumerate(people):
        fields = person if number else of_the_household | person
        clerk.fill({name: value for name, value in fields.items() if name != "care"})
        for need in fields.get("care", ()):
            clerk.fill({"care": need})
        clerk.keys("Control+Enter" if number == len(people) - 1 else "Shift+Control+Enter")
        expect(clerk.page.locator("#name")).not_to_have_value(person["name"])
    roster_is_written(clerk)


def roster_is_written(clerk):
    clerk.page.wait_for_selector("body:not([data-roster-busy])")


def all_sent(clerk):
    clerk.page.wait_for_selector("#line.success", timeout=30_000)


def open_roster(clerk, passphrase=None):
    clerk.page.click("#open-roster")
    clerk.page.wait_for_selector("#roster[data-loaded]")
    if passphrase:
        clerk.page.fill("#passphrase", passphrase)
        clerk.keys("Enter")
        expect(clerk.page.locator("#roster-sheet")).to_be_visible()


def close_roster(clerk):
    clerk.page.click("#close-roster")


def head_count(clerk):
    """Of the roster that is open, as {"people": 3, "households": 2, "dialysis": 1}."""
    figures = clerk.page.locator("#head-count > div").all()
    return {each.get_attribute("id").removeprefix("count-"): int(each.locator("dd").inner_text()) for each in figures}


def listed_households(clerk):
    """The names on the roster that is open, with a list for each household."""
    return [each.locator(".name").all_inner_texts() for each in clerk.page.locator("#roster-sheet tbody").all()]


def count_and_roster(clerk, passphrase=None):
    open_roster(clerk, passphrase)
    seen = head_count(clerk), sorted(listed_households(clerk))
    close_roster(clerk)
    return seen


def write_file(clerk):
    """The file of the waiting entries."""
    return clerk.download("送信待ちをファイルに書き出す")


def choose_and_send(carrier, content):
    page = carrier.open("entry/hand-in")
    page.set_input_files("#file", {"name": "anpi.anpiq", "mimeType": "application/octet-stream", "buffer": content})
    carrier.press("提出する")


def hand_in(carrier, content):
    """Returns how many were stored, had been stored before, and were refused."""
    choose_and_send(carrier, content)
    texts = [carrier.page.inner_text(f"#{count}") for count in ("stored", "already_stored", "refused")]
    return tuple(int("".join(filter(str.isdigit, text))) for text in texts)
