/** The forms in which names and numbers are compared. It mirrors `sdk/src/fold.rs`. */

/** Accents, and the vowel points that Hebrew and Arabic mostly leave out. Other scripts' marks are letters. */
const ACCENTS = /[\u0300-\u036f]|[\u0591-\u05bd]|\u05c1|\u05c2|[\u064b-\u065f]/g;
const DASHES = /[-\u2010-\u2015\u2212]/g;
/** Such as a soft hyphen or a direction mark, which come along when text is copied. */
const INVISIBLE = /[\u00ad\u200b-\u200f\u2060\ufeff]/g;
const SPACES = /\p{White_Space}+/u;

/** Unicode does not take these apart. */
const PLAIN: Record<string, string> = { ø: "o", ł: "l", đ: "d", ð: "d", ħ: "h", æ: "ae", œ: "oe" };

/** By way of upper case, so that `ß` is `ss`, and letter by letter, so that both sigmas are one. */
function caseless(text: string): string {
  const lower = (some: string): string => some.replace(/./gsu, (letter) => letter.toLowerCase());
  return lower(lower(text.normalize("NFKD").replace(INVISIBLE, "")).toUpperCase()).normalize("NFKD");
}

/** Without regard to case, Unicode form and accents, with single spaces. A hyphen is a space. */
export function foldName(text: string): string {
  const folded = caseless(text.replaceAll("´", "'"))
    .replace(ACCENTS, "")
    .replace(/[øłđðħæœ]/g, (letter) => PLAIN[letter] ?? letter)
    .replace(/[‘’ʼ`]/g, "'")
    .replace(DASHES, " ");
  return folded.split(SPACES).filter(Boolean).join(" ");
}

/** Without regard to case, spaces and hyphens. */
export function foldNumber(text: string): string {
  return caseless(text).replace(DASHES, "").split(SPACES).join("");
}

/** FHIR writes an OID as a URN, and the other formats do not. */
export function foldSystem(text: string): string {
  return text
    .trim()
    .toLowerCase()
    .replace(/^urn:oid:/, "");
}
