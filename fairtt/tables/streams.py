"""Text files that are too large to hold, read and written piece by piece, gzipped or not."""

import codecs
import gzip
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from io import BufferedIOBase
from itertools import islice
from pathlib import Path

from fairtt.core.errors import InputError
from fairtt.tables import text

_GZIP = b"\x1f\x8b"
_BLOCK = 1 << 18  # bytes
_LINES = 10_000  # written at once
_NAME_IT = "name its code page, as in: fairtt-dist --encoding cp1250 ..."


def _blocks(path: Path, most: int) -> Generator[bytes, None, None]:
    """The unpacked bytes. What can be read of a damaged file comes before the error."""
    block = b""
    size = 0
    line = 1
    try:
        with ExitStack() as stack:
            raw = stack.enter_context(path.open("rb"))
            file: BufferedIOBase = raw
            if raw.peek(len(_GZIP)).startswith(_GZIP):
                file = stack.enter_context(gzip.GzipFile(fileobj=raw))
            if path.stat().st_size > most:
                raise InputError(f"{path}: the file is over the limit of {most:,} bytes.")
            while piece := file.read1(_BLOCK):
                size += len(piece)
                if size > most:
                    raise InputError(f"{path}: unpacked, it is over the limit of {most:,} bytes.")
                line += piece.count(b"\n")
                block += piece
                if len(block) >= _BLOCK:
                    yield block
                    block = b""
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        yield block
        state = "cut off" if isinstance(error, EOFError) else "damaged"
        raise InputError(f"{path}, line {line}: the gzipped file is {state}.") from None
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    yield block


def beginning(path: Path) -> str:
    """Enough of a file to tell what it is, or nothing. A pipe is left for its one reader."""
    try:
        if not path.is_file():
            return ""
        with closing(_blocks(path, most=2**63)) as blocks:
            block = next(blocks)
    except (InputError, OSError):
        return ""
    return text.clean(block.decode(text.marked_encoding(block) or "utf-8", errors="replace"))


def pieces(path: Path, most: int, doubt: Callable[[int, str], None]) -> Iterator[str]:
    """The file's text, by the rules of `text.decode`. `doubt` gets a line and a guess made there.

    A file without a mark is UTF-8 until that fails, and from that block on in a code page.
    """
    decoder = None
    line = 1
    with closing(_blocks(path, most)) as blocks:
        for block in blocks:
            if decoder is None:
                marked = text.marked_encoding(block)
                declared = text.declared_encoding(block)
                encoding = marked or "utf-8"
                decoder = codecs.getincrementaldecoder(encoding)()
            try:
                try:
                    piece = decoder.decode(block)
                except UnicodeDecodeError as error:
                    if encoding != "utf-8":
                        raise
                    named = text.named_code_page(declared)
                    encoding = named or "cp1252"
                    b"a".decode(encoding, errors="ignore")  # refuses a codec that gives no text
                    decoder = codecs.getincrementaldecoder(encoding)()
                    piece = decoder.decode(error.object)
                    if not named:
                        doubt(line + piece.count("\n", 0, error.start), _guess(piece, error.start))
            except UnicodeError as error:
                line += block.count(b"\n", 0, getattr(error, "start", 0))
                raise InputError(
                    f"{path}, line {line}: this is not {encoding} text. Save the file as UTF-8, "
                    f"or {_NAME_IT}"
                ) from None
            except LookupError:
                raise InputError(f'{path}: "{encoding}" is not a known text encoding.') from None
            line += piece.count("\n")
            yield text.clean(piece)


def _guess(piece: str, offset: int) -> str:
    sample = " ".join(piece[max(offset - 12, 0) : offset + 12].split())
    return f'not UTF-8, so read as Windows-1252 ("{sample}"). If that looks wrong, {_NAME_IT}'


def write_lines(path: Path, lines: Iterable[str]) -> None:
    """As UTF-8, and gzipped if the name ends in .gz. The file is replaced whole or not at all."""
    with text.replacing(path) as temporary, ExitStack() as stack:
        file: BufferedIOBase = stack.enter_context(temporary.open("wb"))
        if path.suffix.lower() == ".gz":
            # Without a name and a date in it, the same text gives the same bytes.
            packed = gzip.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0)
            file = stack.enter_context(packed)
        remaining = iter(lines)
        while batch := list(islice(remaining, _LINES)):
            file.write(("\n".join(batch) + "\n").encode())
