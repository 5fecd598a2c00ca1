"""Bytes to clean text: the one place that knows about encodings, and that writes files."""

import codecs
import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fairtt.core.errors import InputError, warn
from fairtt.tables import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = re.compile("[\ufeff\u200b\u2060\u00ad\x1a]")
_SPACES = re.compile("[\u00a0\u2000-\u200a\u202f\u205f\u3000]")
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f\ufffe\uffff]")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\S+)')
ENCODING_VARIABLE = "FAIRTT_ENCODING"


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if len(data) > limits.FILE_BYTES:
        raise InputError(f"{path}: the file is over the limit of {limits.FILE_BYTES:,} bytes.")
    return data


def decode(data: bytes, source: str, declared: str | None = None) -> str:
    """Text in composed form, with plain spaces and line feeds."""
    text = clean(_decode(data, source, declared)).replace("\r\r\n", "\n").replace("\r\n", "\n")
    text = text.replace("\r", "\n").rstrip("\x00")
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{source}, line {line}: binary data where text is expected.")
    if text.count("\n") > limits.ROWS:
        raise InputError(f"{source}: the file is over the limit of {limits.ROWS:,} lines.")
    return text


def clean(text: str) -> str:
    if text.isascii():
        return text.replace("\x1a", "")
    return unicodedata.normalize("NFC", _SPACES.sub(" ", _INVISIBLE.sub("", text)))


def marked_encoding(data: bytes) -> str | None:
    """What a byte-order mark shows, or the zeros of UTF-16 without one."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:400]
    if encoding is None and head.count(0) > len(head) // 4:
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    return encoding


def declared_encoding(data: bytes) -> str | None:
    """What an XML file says of itself."""
    match = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]{1,30})""", data[:200])
    return match[1].decode() if match else None


def named_code_page(declared: str | None) -> str | None:
    """For bytes that are not UTF-8: the code page that the user names, or else the file."""
    encoding = os.environ.get(ENCODING_VARIABLE) or declared
    return encoding if encoding and not encoding.lower().startswith("utf") else None


def _decode(data: bytes, source: str, declared: str | None) -> str:
    encoding = marked_encoding(data)
    try:
        if encoding:
            return data.decode(encoding)
        try:
            return data.decode("utf-8")
        except UnicodeDecodeError as error:
            if encoding := named_code_page(declared):
                return data.decode(encoding)
            encoding = "cp1252"
            return _western(data, source, error.start)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{source}, line {line}: this is not {encoding} text. Save the file as UTF-8, "
            "or name its code page, as in: fairtt-dist --encoding cp1250 ..."
        ) from None
    except LookupError:
        raise InputError(f'{source}: "{encoding}" is not a known text encoding.') from None


def _western(data: bytes, source: str, offset: int) -> str:
    """A code page leaves no mark, so the guess is shown to the user."""
    text = data.decode("cp1252")
    if not _CONTROL.search(text.replace("\x1a", "")):
        line = text.count("\n", 0, offset) + 1
        sample = " ".join(text[max(offset - 12, 0) : offset + 12].split())
        warn(
            f'{source}, line {line}: not UTF-8, so read as Windows-1252 ("{sample}"). If that '
            "looks wrong, name the code page, as in: fairtt-dist --encoding cp1250 ..."
        )
    return text


def words(line: str) -> list[str]:
    """A line's fields, up to a comment. Double quotes hold a name with spaces together."""
    if '"' not in line and "#" not in line and "//" not in line:
        return line.split()
    found: list[str] = []
    for match in _WORD.finditer(line):
        quoted, bare = match.groups()
        # "#12" may be a name, but only after the first field.
        if bare in ("#", "//") or (bare and not found and bare.startswith(("#", "//"))):
            break
        found.append(bare or " ".join(quoted.replace('""', '"').split()))
    return found


def quoted(name: str) -> str:
    """`name` as one field for `words`."""
    if name and not re.search(r'[\s",;]|^#|^//', name):
        return name
    return '"' + name.replace('"', '""') + '"'


def require_writable(path: Path) -> None:
    """Fails before the work is done rather than after."""
    parent = next(folder for folder in path.absolute().parents if folder.exists())
    if path.is_dir():
        raise InputError(f"{path} is a folder: give the name of a file to write.")
    if not parent.is_dir() or not os.access(path if path.exists() else parent, os.W_OK):
        raise InputError(f"{path} cannot be written: {parent} is not a writable folder.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields where to write. The file is replaced whole or not at all."""
    require_writable(path)
    try:
        if path.exists() and not path.is_file():  # a pipe or a device
            yield path
            return
        target = path.resolve()
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary = target.with_name(f".fairtt-{os.getpid()}.tmp")
        try:
            yield temporary
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}.") from None


def write_file(path: Path, content: str | bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content.encode() if isinstance(content, str) else content)
