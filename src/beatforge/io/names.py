"""What may be shown of a name that is free text.

Any label may name a person, and a line above a table cannot be told from a row of names for
certain. So only words that are known to name signals are shown. The whole name serves `--lead`.
"""

import re

TIME_WORD = re.compile(
    r"t|ts|time\w*|zeit\w*|temps|tiempo|tempo|tijd|tid|czas|время|时间|時間|시간|epoch|elapsed|"
    r"millis\w*|micros\w*|[mnuµμ]?s|m?secs?|sekunden?|seconds?|min|minutes?",
    re.IGNORECASE,
)
SIGNAL_WORD = re.compile(
    r"e[ckxemo]g|ecgs|экг|心电图?|心電図?|electrocardio\w+|cardiac|heart|herz|"
    r"leads?|ableitung|d[eé]riva\w+|avledning|afleiding|ml|(ml)?i{1,3}|av[rlf]|mcl|c[cms]|mod|"
    r"[lr][al]|chest|limb|left|right|strap|patch|electrode|bipolar|front|back|"
    r"ch|chan|channels?|kanal|canal|col|column|analog|input|output|adc|ai|sensor|trace|wave\w*|"
    r"signals?|sig|samples?|val|values?|valeur|valore?|wert|messwert|data|arr|array|readings?|"
    r"amp|amplitude|raw|filt\w*|clean\w*|cal|bit|counts?|adu|unix|index|idx|seq|number|formatted|"
    r"[mnuµμ]?v|(mi(lli|cro))?volt\w*|spannung|tension|电压|k?hz|dc|to|"
    r"resp\w*|rsp|breath\w*|ppg|pleth\w*|s[ap]o|co|temp|temperature|acc|accel\w*|gyro\w*|"
    r"pressure|flow|pulse|rate|hr|rr|bpm|a?bp|eda|gsr|events?|markers?|trigger|status|quality",
    re.IGNORECASE,
)
PERSONAL = re.compile(
    r"name|patient|subject|particip|birth|geburt|naissance|nacimiento|"
    r"(?<![a-z])(dob|born|nom|nombre|nome|naam|mrn|age|sex|gender|user)(?![a-z])",
    re.IGNORECASE,
)
WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^\W\dA-Z_]+")  # camel case parts words too
IDENTIFYING = re.compile(r"(\d+[./-]\d+[./-]\d+|\d{4})(?![\d.]* ?k?hz)", re.IGNORECASE)
LONGEST = 60


def shown_name(name: str) -> str:
    """Return the words of a name that are known to name signals."""
    parts = re.findall(r"[(\[].*?[)\]]|\S+", name[:LONGEST])
    kept = (part if _is_known(part) else _known_start(part) for part in parts)
    shown = " ".join(part for part in kept if part and not IDENTIFYING.search(part))
    return shown if WORD.search(shown) else ""


def names_time(name: str) -> bool:
    """Whether the name has a word for time, and no unknown word."""
    return all(map(_is_known, name.split())) and any(map(TIME_WORD.fullmatch, _words(name)))


def _known_start(part: str) -> str:
    """Of a name such as `ECG_Doe`, the word that names the signal."""
    word = re.split(r"[\W_]", part)[0]
    return word if SIGNAL_WORD.fullmatch(word.rstrip("0123456789")) and len(word) > 2 else ""


def _is_known(part: str) -> bool:
    return all(
        SIGNAL_WORD.fullmatch(word) or TIME_WORD.fullmatch(word) or _is_code(word, part)
        for word in _words(part)
    )


def _is_code(word: str, part: str) -> bool:
    """Whether the word is a letter of a code such as `x`, `A2` or `ECG100C`, and no initial."""
    is_letter = len(word) == 1 and word.isascii()
    return is_letter and (word.islower() or len(part) > 1) and "." not in part


def _words(text: str) -> list[str]:
    """Split into words, also at capitals unless the word is known, as `mV` and `aVR` are."""
    words = re.findall(r"[^\W\d_]+", text)
    parts = ([word] if SIGNAL_WORD.fullmatch(word) else WORD.findall(word) for word in words)
    return [word for each in parts for word in each]
