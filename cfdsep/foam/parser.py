"""Read any OpenFOAM file: ASCII, binary, gzipped or collated.

foamlib neither expands macros and includes nor opens collated files, and other people's cases
have all three.
"""

import gzip
import re
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from cfdsep.errors import InputError

_GAP = re.compile(rb"(?:\s+|//[^\r\n]*|/\*.*?\*/|\xef\xbb\xbf)*+", re.DOTALL)
_TOKEN = re.compile(
    rb'"(?:\\.|[^"\\])*"|#\{.*?#\}|#eval\s*\{[^{}]*\}|\$\{[^{}]*\}|[(){}\[\];]'
    rb'|[A-Za-z_](?:[^\s(){}\[\];"/]|/(?![/*])|\((?:[^\s()]|\((?:[^\s()]|\([^\s()]*\))*\))*\))*'
    rb'|(?:[^\s(){}\[\];"/]|/(?![/*]))+',
    re.DOTALL,
)
_COMMENT = re.compile(rb"//[^\r\n]*|/\*.*?\*/", re.DOTALL)
_END_OF_ROWS = re.compile(rb"\)\s*\)")
_LINE = re.compile(rb"[^\r\n]*")
_WIDTHS = {"label": 1, "scalar": 1, "sphericalTensor": 1, "vector": 3, "symmTensor": 6, "tensor": 9}
_INCLUDES = ("#include", "#includeIfPresent", "#sinclude")
_HARMLESS = ("#includeEtc", "#sincludeEtc", "#includeFunc", "#inputMode")


class DamagedError(InputError):
    def __init__(self, path: Path, problem: str) -> None:
        super().__init__(f"{path}: {problem}. Restore the file, or write it again with OpenFOAM.")
        self.path = path


class Quoted(str):
    """A string. As a key or as a patch's name, it is a regular expression."""

    def matches(self, name: str) -> bool:
        try:
            return re.fullmatch(self, name) is not None
        except re.error:
            return False


def stored(path: Path) -> Path | None:
    return next((one for one in (path, path.with_name(path.name + ".gz")) if one.is_file()), None)


def read_file(path: Path, case: Path) -> Any:
    """A dictionary, or the list that the file holds."""
    return read_blocks(path, case)[0]


def read_blocks(path: Path, case: Path) -> list[Any]:
    """The content for each rank of a collated file (None where it has none), or else just one."""
    parser = _Parser(_content(path), path, case, {})
    try:
        if parser.read_header().get("class") != "decomposedBlockData":
            return [parser.body()]
        blocks, header = [], {"arch": parser.header.get("arch", "")}
        while chunk := parser.next_block():
            block = _Parser(chunk[1:], path, case, header)
            header = block.read_header()  # only the first block need have one
            blocks.append(block.body() if len(chunk) > 1 else None)
        return blocks or [None]
    except (ValueError, TypeError, RecursionError) as error:
        raise DamagedError(path, f"cannot be understood ({error})") from None


def named(items: list[Any]) -> list[tuple[str, Any]]:
    """The entries of a list like `(inlet {…} outlet {…})`."""
    return list(zip(items[::2], items[1::2], strict=True))


def _content(path: Path) -> bytes:
    try:
        if (found := stored(path)) is None:
            raise DamagedError(path, "is missing")
        raw = found.read_bytes()
        return gzip.decompress(raw) if raw.startswith(b"\x1f\x8b") else raw
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise DamagedError(path.with_name(path.name + ".gz"), "is cut short or corrupt") from None


class _Parser:
    def __init__(self, data: bytes, path: Path, case: Path, header: Mapping[str, Any]) -> None:
        self.data, self.path, self.case, self.header = data, path, case, dict(header)
        self.at = 0
        self.scopes: list[dict[str, Any]] = []

    def read_header(self) -> dict[str, Any]:
        if self._peek() == "FoamFile":
            self._take()
            self._expect("{")
            self.header |= self._entries({}, "}")
        return self.header

    def body(self) -> Any:
        kind = str(self.header.get("class", ""))
        if kind == "faceCompactList":
            return tuple(self._numbers(int(self._take()), "label") for _ in range(2))
        if kind == "faceList":
            return self._faces(int(self._take()))
        if (element := re.sub("(Field|List)$", "", kind)) in _WIDTHS:
            return self._numbers(int(self._take()), element)
        if self._peek().isdigit() or self._peek() == "(":
            return self._items("")[0]
        return self._entries({}, "")

    def next_block(self) -> bytes:
        """With its opening bracket; empty at the end of the file."""
        while (token := self._peek()) and not token.isdigit():
            self._take()
        if not token:
            return b""
        size = int(self._take())
        if size == 0 and self._peek() != "(":
            return b"("
        self._expect("(")
        start, self.at = self.at - 1, self.at + size
        self._expect(")")
        return self.data[start : start + 1 + size]

    def _peek(self) -> str:
        gap = _GAP.match(self.data, self.at)
        self.at = gap.end() if gap else self.at
        token = _TOKEN.match(self.data, self.at)
        if token is None and self.at < len(self.data):
            raise self._fault("has a quotation or a comment that never ends")
        self._end = token.end() if token else self.at
        return token[0].decode(errors="replace") if token else ""

    def _take(self) -> str:
        if not (token := self._peek()):
            raise DamagedError(self.path, "is cut short")
        self.at = self._end
        return Quoted(token[1:-1]) if token.startswith('"') else token

    def _expect(self, wanted: str) -> None:
        if self._take() != wanted:
            raise self._fault(f"lacks a '{wanted}'")

    def _fault(self, problem: str) -> DamagedError:
        line = self.data.count(b"\n", 0, self.at) + 1
        return DamagedError(self.path, f"{problem} near line {line}")

    def _entries(self, found: dict[str, Any], closing: str) -> dict[str, Any]:
        self.scopes.append(found)
        while self._peek() != closing:
            key = self._take()
            if key.startswith("#"):
                self._directive(key, found)
            elif key.startswith("$") and isinstance(merged := self._expanded(key)[0], dict):
                found |= merged
            elif self._peek() == "{":
                self._take()
                earlier = found.get(key)
                found[key] = self._entries(dict(earlier) if isinstance(earlier, dict) else {}, "}")
            elif key != ";":
                items = self._items(";")
                found[key] = items[0] if len(items) == 1 else tuple(items)
        self.at = self._end
        return self.scopes.pop()

    def _directive(self, name: str, found: dict[str, Any]) -> None:
        if name in _HARMLESS:
            self.at += len(line[0]) if (line := _LINE.match(self.data, self.at)) else 0
            return
        if name not in _INCLUDES:
            raise self._fault(f"uses {name}, which only OpenFOAM can evaluate,")
        written = re.sub(r"^<(constant|system)>", r"<case>/\1", self._take())
        inside, count = re.subn(r"^(<case>|\$FOAM_CASE|\$\{FOAM_CASE\})/", "", written)
        path = (self.case if count else self.path.parent) / inside
        if name == "#include" or stored(path):
            included = _Parser(_content(path), path, self.case, {})
            included.read_header()
            included.scopes = self.scopes[:-1]
            included._entries(found, "")

    def _expanded(self, macro: str) -> list[Any]:
        """One that cannot be found stays a word, and fails only where a number is needed."""
        name = macro[1:].strip("{}")
        scopes = self.scopes[:1] if name[:1] in (":", "/") else self.scopes
        for scope in reversed(scopes):
            value: Any = scope
            for step in [name] if name in scope else re.split("[./]", name.lstrip(":/.")):
                value = value.get(step) if isinstance(value, dict) else None
            if value is not None:
                return list(value) if isinstance(value, tuple) and value else [value]
        return [macro]

    def _items(self, closing: str) -> list[Any]:
        items: list[Any] = []
        while self._peek() != closing:
            token = self._take()
            last = items[-1] if items else None
            if isinstance(token, Quoted):
                items.append(token)
            elif token.startswith("List<") and token[5:-1] in _WIDTHS:
                items.append(self._numbers(int(self._take()), token[5:-1]))
            elif token.startswith("$"):
                items += self._expanded(token)
            elif token in ("(", "["):
                inner = self._items(")" if token == "(" else "]")
                count = sum(not isinstance(item, dict) for item in inner)
                if type(last) is int and last == count:
                    items.pop()
                items.append(inner)
            elif token == "{" and type(last) is int:
                items[-1] = self._items("}") * last
            elif token == "{":
                items.append(self._entries({}, "}"))
            elif token in (")", "]", "}", ";"):
                raise self._fault(f"has a stray '{token}'")
            elif not token.startswith("List<"):
                items.append(_number_or_word(token))
        self.at = self._end
        return items

    def _numbers(self, count: int, element: str) -> np.ndarray:
        width, kind = _WIDTHS[element], np.int64 if element == "label" else np.float64
        shape = (count, width) if width > 1 else (count,)
        if count == 0:
            self.at = self._end if self._peek() == "(" else self.at
            self.at = self._end if self._peek() == ")" else self.at
            return np.empty(shape, kind)
        if self._take() == "{":
            return np.full(shape, self._items("}")[0], kind)
        if self.header.get("format") == "binary":
            return self._binary(count * width, element).reshape(shape)
        values = np.fromstring(self._text(width > 1).translate(None, b"()"), kind, sep=" ")
        if values.size != count * width:
            raise self._fault(f"has {values.size // width} values in a list of {count}")
        return values.reshape(shape)

    def _binary(self, count: int, element: str) -> np.ndarray:
        arch = str(self.header.get("arch", ""))
        label, scalar = "i8" if "label=64" in arch else "i4", "f4" if "scalar=32" in arch else "f8"
        kind = np.dtype((">" if "MSB" in arch else "<") + (label if element == "label" else scalar))
        start, self.at = self.at, self.at + count * kind.itemsize
        if self.data[self.at : self.at + 1] != b")":
            raise DamagedError(self.path, "is cut short or corrupt")
        self.at += 1
        return np.frombuffer(self.data, kind, count, start).astype(
            label if element == "label" else "f8"
        )

    def _text(self, in_rows: bool) -> bytes:
        """Up to the bracket that closes a long list."""
        if in_rows:
            end = match.end() if (match := _END_OF_ROWS.search(self.data, self.at)) else 0
        else:
            end = self.data.find(b")", self.at) + 1
        if not end:
            raise DamagedError(self.path, "is cut short")
        text, self.at = self.data[self.at : end - 1], end
        return (_COMMENT.sub(b"", text) if b"/" in text else text).replace(b")", b" ")

    def _faces(self, count: int) -> tuple[np.ndarray, np.ndarray]:
        """As a faceCompactList has them: where each face starts, and all their points."""
        self._expect("(")
        text = self._text(in_rows=True).replace(b"(", b" -1 ") if count else b""
        values = np.fromstring(text, np.int64, sep=" ")
        marks = np.flatnonzero(values == -1)
        starts, points = (
            np.r_[0, np.cumsum(values[marks - 1])],
            np.delete(values, [marks - 1, marks]),
        )
        if len(marks) != count or starts[-1] != len(points):
            raise self._fault(f"does not hold the {count} faces that it announces")
        return starts, points


def _number_or_word(token: str) -> Any:
    for kind in (int, float):
        try:
            return kind(token)
        except ValueError:
            continue
    return token
