// Fills in the reading from what the IME showed before it was turned into kanji.
const KANA = /^[ぁ-ゖァ-ヺー・\s]+$/;
const katakana = (text) => text.replace(/[ぁ-ゖ]/g, (letter) => String.fromCharCode(letter.charCodeAt(0) + 0x60));

/** Returns a function that starts afresh from what the two fields now hold. */
export function fillReadingFrom(name, kana) {
  let pieces, offered, typed;
  const restart = () => {
    pieces = name.value ? [[name.value, kana.value]] : [];
    offered = kana.value;
    typed = "";
  };

  // A piece that has been edited loses its reading, and so do those after it: half a reading is better than a wrong one.
  const update = (committed, reading) => {
    let known = "";
    const intact = pieces.findIndex(([text]) => !name.value.startsWith(known + text) || !(known += text));
    if (intact >= 0) pieces.length = intact;
    const rest = name.value.slice(known.length);
    if (rest) pieces.push([rest, rest === committed && reading ? reading : KANA.test(rest) ? rest : ""]);
    if (kana.value && kana.value !== offered) return; // The clerk has corrected it.
    const whole = katakana(pieces.map(([, reading]) => reading).join(""));
    kana.value = offered = whole.trim() ? whole : "";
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
