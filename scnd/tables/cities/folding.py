"""Reduces the name of a place to a key that its usual spellings share."""

import polars as pl

# Unicode does not split these into a plain letter and an accent.
_LETTERS = dict(zip("øłđðħ\u0131", "olddhi", strict=True)) | {"ß": "ss", "æ": "ae", "œ": "oe", "þ": "th"}
_DIGRAPHS = {"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"}
_ABBREVIATIONS = {
    r"\b(?:sainte?|sankt|sint|ste)\b": "st",
    r"\bfort\b": "ft",
    r"\bmount\b": "mt",
    r"^the\b": "",
}


def fold(names: pl.Expr) -> pl.Expr:
    """Without case, accents, spaces and punctuation: `Köln` gives `koln`, and `Saint-Étienne` `stetienne`."""
    plain = names.str.to_lowercase().str.normalize("NFKD").str.replace_all(r"\p{M}", "")
    for word, short in _ABBREVIATIONS.items():
        plain = plain.str.replace_all(word, short)
    return plain.str.replace_many(_LETTERS).str.replace_all(r"[^\p{L}\p{N}]", "")


def keys_of(names: pl.Expr) -> pl.Expr:
    """A list of keys for each name: it may also be typed with two letters for one, as in `Koeln`."""
    return pl.concat_list(fold(names), fold(names.str.to_lowercase().str.replace_many(_DIGRAPHS)))
