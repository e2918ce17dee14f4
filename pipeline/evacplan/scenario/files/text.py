"""Bytes to text, whichever way the file was saved."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from evacplan.errors import InputError
from evacplan.scenario.files.columns import FOREIGN_HEADINGS

_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
_WESTERN = ("cp1252", "mac_roman", "cp850")
_OTHERS = (
    "cp932", "euc_jp", "gb18030", "big5", "cp949", "cp1251", "cp1250",
    "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874",
)  # fmt: skip
_ACCENTED = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœšž"
_CAPITALS = _ACCENTED.replace("ß", "").upper()
_SIGNS = "\xa0°²€£§«»\u2013\u2014\u2018\u2019\u201c\u201d\u201e\u2026"
_NOT_WESTERN = re.compile(
    rf"[^\0-\x7f{_ACCENTED}{_CAPITALS}{_SIGNS}]|[^\0-\x7f\xa0]{{4}}"
    rf"|[a-z][{_CAPITALS}]|[A-Z][{_CAPITALS}][a-z]|[A-Za-z][\u201c\u201d\u201e\u2026°²€£§][a-z]"
)


def decode(data: bytes, path: Path, encoding: str | None, warnings: list[str]) -> str:
    """A file's text, in the encoding that `encoding_of` finds."""
    return data.decode(encoding_of(data, path, encoding, warnings)).lstrip("\ufeff")


def encoding_of(data: bytes, path: Path, encoding: str | None, warnings: list[str]) -> str:
    """A file's encoding: as marked or stated, or else UTF-8, or else guessed.

    A code page is not marked in a file, so `warnings` says which was guessed.
    """
    marked = next((name for marks, name in _MARKS if data.startswith(marks)), None)
    if not (marked or encoding) and 4 * data[:200].count(0) > len(data[:200]):
        marked = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    stated = marked or encoding or "utf-8"
    try:
        data.decode(stated)
        return stated
    except LookupError:
        raise InputError(f'{path}: "{encoding}" is no known encoding. Try "cp1252".') from None
    except UnicodeDecodeError as error:
        guess = None if marked or encoding or _is_mostly_utf8(data) else _guess(data)
        if guess is None:
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{path}, line {line}: not {stated} text. Save the file as "
                'UTF-8, or name its code page, as in encoding = "cp1252".'
            ) from None
    sample = re.findall(r"\w{0,20}[^\0-\x7f]\w{0,20}", data.decode(guess)[:100_000])[:3]
    warnings.append(
        f"{path.name} is not UTF-8 and was read as {guess}. If {', '.join(sample) or 'a name'} "
        'looks wrong, name its code page, as in encoding = "cp1250".'
    )
    return guess


def _is_mostly_utf8(data: bytes) -> bool:
    """Whether the bytes are UTF-8 but for stray ones, so that any code page would garble them."""
    text = data.decode(errors="replace")
    return len(re.findall(r"[^\0-\x7f\ufffd]", text)) > 2 * text.count("\ufffd")


def _guess(data: bytes) -> str | None:
    readings = {}
    for name in _WESTERN + _OTHERS:
        with suppress(UnicodeDecodeError):
            readings[name] = data.decode(name)[:1_000_000]
    for name, text in readings.items():
        if any(heading in text[:5000].casefold() for heading in FOREIGN_HEADINGS):
            return name
    # A few accents are too little for statistics, which then pick any of a dozen code pages.
    for name in _WESTERN:
        if name in readings and not _NOT_WESTERN.search(readings[name]):
            return name
    from charset_normalizer import from_bytes

    best = from_bytes(data, cp_isolation=list(readings), threshold=0.5).best()
    return best.encoding if best else None
