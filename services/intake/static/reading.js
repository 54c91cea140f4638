// Fills in the reading from what the IME showed before it was turned into kanji.
const KANA = /^[ぁ-ゖァ-ヺー・\s]+$/;
const katakana = (text) => text.replace(/[ぁ-ゖ]/g, (letter) => String.fromCharCode(letter.charCodeAt(0) + 0x60));

function readingOf(text, committed, reading) {
  if (text === committed && reading) return reading;
  return KANA.test(text) ? text : "";
}

/** Returns a function that starts afresh from what the two fields now hold. */
export function fillReadingFrom(name, kana, doubt = () => {}) {
  // Each is {text, reading}. One that has been edited keeps its reading, and has `room` for as many characters as it had.
  let pieces, offered, typed;
  const restart = () => {
    pieces = name.value ? [{ text: name.value, reading: kana.value }] : [];
    offered = kana.value;
    typed = "";
    doubt(false);
  };

  const update = (committed, reading) => {
    let known = "";
    const edited = pieces.findIndex(({ text }) => !name.value.startsWith(known + text) || !(known += text));
    const lost = edited < 0 ? [] : pieces.splice(edited);
    const rest = name.value.slice(known.length);
    const last = pieces[pieces.length - 1];
    if (rest && lost.length && rest !== committed && !KANA.test(rest)) {
      const room = lost.reduce((sum, piece) => sum + (piece.room ?? piece.text.length), 0);
      pieces.push({ text: rest, reading: lost.map((piece) => piece.reading).join(""), room });
    } else if (rest && last?.room >= last?.text.length + rest.length) last.text += rest;
    else if (rest) pieces.push({ text: rest, reading: readingOf(rest, committed, reading) });
    if (kana.value && kana.value !== offered) return; // The clerk has corrected it.
    const whole = katakana(pieces.map((piece) => piece.reading).join(""));
    kana.value = offered = whole.trim() ? whole : "";
    doubt(Boolean(offered) && pieces.some((piece) => piece.room || !piece.reading));
  };

  name.addEventListener("compositionstart", () => (typed = ""));
  name.addEventListener("compositionupdate", ({ data }) => {
    const sofar = data.replace(/[nｎ]$/, "ん");
    if (KANA.test(sofar)) typed = sofar;
  });
  name.addEventListener("compositionend", ({ data }) => update(data, typed));
  name.addEventListener("input", (event) => event.isComposing || update());
  restart();
  return restart;
}
