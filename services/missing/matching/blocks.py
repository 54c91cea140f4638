"""Which entries a report is compared with: those that share a block with it. Pure functions.

An entry has few blocks, since there may be a million. A report has one for each way in which it may have been entered.
A block is a whole name, a birth date, or a district and an age together with one end of a name. The entries that have
a name in only one script are also blocked by district and age alone, and by municipality, age and first character.
"""

import re
from itertools import product

from services.missing.matching.other_names import with_former_names
from services.missing.matching.readings import guessed_readings, guessed_skeletons
from services.missing.matching.sought import Sought
from shared.japanese import romaji
from shared.japanese.folding import fold, loosen
from shared.japanese.names import bare_names
from shared.japanese.readings import readings_of_character, writings_of
from shared.matching.foreign.names import foreign_blocks
from shared.matching.names import Name
from shared.matching.notation import halves_of
from shared.matching.profiles import Profile, possible_birth_years

# An age is blocked in spans of this many years of birth. A report reaches this far to either side of its own.
_SPAN = 8
_YEARS_REACHED = 5
_YEARS_REACHED_WITHOUT_A_NAME = 10
_EVERY_SPAN = range(1890 // _SPAN, 2080 // _SPAN)
_MOST_SPANS_OF_AN_ENTRY = 4
_UNKNOWN = "?"
_MOST_SURNAMES, _MOST_GIVEN_NAMES = 15, 120
_ONLY_WRITTEN, _ONLY_READ = "w", "r"
_KANA = "アイウエオカキクケコサシスセソタチツテトナニヌネノハヒフヘホマミムメモヤユヨラリルレロワンャュョ"
_LONGEST_VARIED = 16
_VOICING = str.maketrans("gzdbp", "ksthh")
_START_OF_A_DISTRICT = re.compile(r".\D?")


def _written_block(form: str) -> str:
    return "n" + "".join(sorted(form))


def _sound_block(skeleton: str) -> str:
    return "s" + skeleton.translate(_VOICING).replace("ei", "e")


def _district(profile: Profile) -> str:
    start = _START_OF_A_DISTRICT.match(profile.place.rest) if profile.place else None
    return start[0] if start else ""


def _municipalities(profile: Profile) -> tuple[str, ...]:
    return profile.place.municipalities if profile.place else ()


def _ends(written: tuple[str, ...], readings: tuple[str, ...]) -> list[str]:
    """One slip leaves one end of a name as it was."""
    ends = []
    for form in written:
        ends += [f"<{form[:1]}", f">{form[-1:]}"]
    for form in readings:
        ends += [f"<{form[:2]}", f">{form[-2:]}"]
    return ends


def _foreign_blocks(name: Name) -> list[str]:
    return [block for words in name.foreign for block in foreign_blocks(words)]


def _whole_name_blocks(name: Name) -> list[str]:
    """In every word order."""
    written = map(_written_block, (*name.written, *name.aliases))
    return [*written, *map(_sound_block, (*name.sounds, *name.latin))]


def _guessed_sound_blocks(name: Name) -> list[str]:
    return [*map(_sound_block, guessed_skeletons(name))]


def _slips_of(reading: str) -> set[str]:
    """With one kana missing, added, wrong or out of turn."""
    slips = set()
    for place in range(len(reading) + 1):
        before, after = reading[:place], reading[place:]
        slips |= {before + after[1:], before + after[1:2] + after[:1] + after[2:]}
        for kana in _KANA:
            slips |= {before + kana + after, before + kana + after[1:]}
    return slips


def _blocks_by_first_sound(name: Name, written_mark: str, read_mark: str) -> list[str]:
    if name.reading:
        return [read_mark + form[:length] for form in name.reading for length in (1, 2)]
    return [written_mark + reading[:2] for form in name.written for reading in readings_of_character(form[0])]


def blocks_of_hider(profile: Profile) -> list[str]:
    """Hiders are few, and none may be missed. So each is also met by any name in the other script that begins alike."""
    name = profile.name
    blocks = blocks_of_entry(profile) + _whole_name_blocks(name)
    if not name.reading:
        blocks += _guessed_sound_blocks(name)
    if not (name.written and name.reading):
        blocks += _blocks_by_first_sound(name, written_mark="hw", read_mark="hr")
    return blocks


def blocks_of_entry(profile: Profile) -> list[str]:
    name = profile.name
    spans = [_UNKNOWN]
    if years := possible_birth_years(profile):
        covered = range(years[0] // _SPAN, years[1] // _SPAN + 1)
        if len(covered) <= _MOST_SPANS_OF_AN_ENTRY:
            spans = list(map(str, covered))
    blocks = [f"b{profile.birth_date}"] if profile.birth_date else []
    if not (name.written or name.reading):
        blocks += [f"x{profile.sex or _UNKNOWN}{span}" for span in spans]
    blocks += map(_written_block, (*name.written[:1], *with_former_names(name).aliases))
    blocks += map(_sound_block, (*name.sounds[:1], *name.latin[:1]))
    if district := _district(profile):
        ends = _ends(name.written[:1], name.reading[:1])
        if bool(name.written) != bool(name.reading):
            ends.append(_ONLY_WRITTEN if name.written else _ONLY_READ)
        blocks += [district + end + span for end in ends for span in spans]
    if bool(name.written) != bool(name.reading):
        start = name.written[0][:1] if name.written else name.reading[0][:1]
        blocks += [f"{municipality}<{start}{span}" for municipality, span in product(_municipalities(profile), spans)]
    return blocks + _foreign_blocks(name)


def _spans_reached(profile: Profile, years_reached: int) -> list[str]:
    spans = _EVERY_SPAN
    if years := possible_birth_years(profile):
        spans = range((years[0] - years_reached) // _SPAN, (years[1] + years_reached) // _SPAN + 1)
    return [*map(str, spans), _UNKNOWN]


def _writings(half: str) -> list[str]:
    """A given name may also have been written in kana."""
    return [loosen(half), *map(loosen, writings_of(half))]


def _guessed_writings(reading: str) -> list[tuple[list[str], list[str]]]:
    """The surnames and the given names, for each way of dividing the reading."""
    return [(_writings(first), _writings(second)) for first, second in halves_of(reading)]


def _blocks_without_a_district(profile: Profile, reading: str) -> set[str]:
    name = profile.name
    starts = set()
    if not name.reading:
        starts = {each[:1] for form in name.written for each in readings_of_character(form[0])}
    elif not name.written:
        starts = {surname[:1] for surnames, _ in _guessed_writings(reading) for surname in surnames}
    spans = _spans_reached(profile, _YEARS_REACHED)
    blocks = {f"{town}<{start}{span}" for town, start, span in product(_municipalities(profile), starts, spans)}
    if 0 < len(reading) <= _LONGEST_VARIED:
        blocks.update(_sound_block(romaji.from_kana(slip) or "") for slip in _slips_of(reading.replace(" ", "")))
    return blocks


def _blocks_in_the_district(profile: Profile, reading: str) -> set[str]:
    name = profile.name
    ends = set(_ends(name.written, name.reading))
    if not (name.written and name.reading):
        ends.add(_ONLY_READ if name.written else _ONLY_WRITTEN)
    if name.latin:
        ends.add(_ONLY_WRITTEN)
    if not name.reading:
        ends.update(_ends((), tuple(surname.loose + given.loose for surname, given in guessed_readings(name))))
    for surnames, given_names in _guessed_writings(reading):
        ends.update(f"<{surname[:1]}" for surname in surnames)
        ends.update(f">{given[-1:]}" for given in given_names)
    district = _district(profile)
    return {district + end + span for end, span in product(ends, _spans_reached(profile, _YEARS_REACHED))}


def _blocks_of_the_nameless(profile: Profile) -> set[str]:
    sexes = (profile.sex, _UNKNOWN) if profile.sex else ("male", "female", "other", _UNKNOWN)
    return {f"x{sex}{span}" for sex, span in product(sexes, _spans_reached(profile, _YEARS_REACHED_WITHOUT_A_NAME))}


def _blocks_under_one_name(profile: Profile, typed_reading: str | None) -> set[str]:
    name = profile.name
    reading = fold(bare_names(typed_reading)[-1]) if typed_reading else ""
    blocks = {*_whole_name_blocks(name), *_foreign_blocks(name), *_blocks_of_the_nameless(profile)}
    blocks.update(_blocks_by_first_sound(name, written_mark="hr", read_mark="hw"))
    if not name.reading:
        blocks.update(_guessed_sound_blocks(name))
    for surnames, given_names in _guessed_writings(reading):
        whole_names = product(surnames[:_MOST_SURNAMES], given_names[:_MOST_GIVEN_NAMES])
        blocks.update(_written_block(surname + given) for surname, given in whole_names)
    if profile.birth_date:
        blocks.add(f"b{profile.birth_date}")
    by_place = _blocks_in_the_district if _district(profile) else _blocks_without_a_district
    return blocks | by_place(profile, reading)


def blocks_of_report(sought: Sought) -> set[str]:
    return set().union(*(_blocks_under_one_name(each.profile, each.typed_reading) for each in sought.under_every_name))
