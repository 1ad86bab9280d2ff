"""YAML to a tree of text with line numbers. Nothing is converted: PyYAML would take `0603` for 387."""

import re

import yaml

from dotbar_kicad.frozen import frozen
from dotbar_kicad.recipe.problems import Invalid, invalid, quoted

MAX_DEPTH = 8
MAX_ALIASES = 50
MAX_CHARACTERS = 1000  # in one value
MAX_VALUES = 5000  # with aliases expanded

_QUOTE_IT = "If it is text, put it in quotes."


@frozen
class Scalar:
    line: int
    text: str  # empty when no value was given


@frozen
class Items:
    line: int
    items: tuple["Node", ...]
    decimal_comma: bool = False  # a comma stands between two digits, as in `[3,3 V]`


@frozen
class Pairs:
    line: int
    pairs: tuple[tuple[Scalar, "Node"], ...]


Node = Scalar | Items | Pairs


def compose(text: str) -> Node | None:
    """None for a file with nothing in it."""
    try:
        documents = _Composer(text).documents()
    except yaml.MarkedYAMLError as error:
        raise _explained(error, text.split("\n")) from None
    except (ValueError, OverflowError):
        raise invalid("a backslash escape names no character.", "Use single quotes, where `\\` is plain.") from None
    if len(documents) > 1:
        raise invalid("a second recipe begins here.", "Give each its own file, or use `matrix`.", documents[1].line)
    return documents[0] if documents else None


def plain(node: Node) -> object:
    """As strings, lists and dictionaries."""
    if isinstance(node, Scalar):
        return node.text
    if isinstance(node, Items):
        return [plain(item) for item in node.items]
    return {key.text: plain(value) for key, value in node.pairs}


class _Composer:
    def __init__(self, text: str) -> None:
        self.text = text
        self.loader = yaml.BaseLoader(text)
        self.anchors: dict[str, tuple[Node, int]] = {}  # with how many values each holds
        self.values = self.aliases = 0

    def documents(self) -> list[Node]:
        found = []
        while event := self._next():
            if isinstance(event, yaml.NodeEvent):
                found.append(self._node(event, 1))
        return [node for node in found if not isinstance(node, Scalar) or node.text]

    def _next(self) -> yaml.Event:
        return self.loader.get_event()  # type: ignore[no-any-return, no-untyped-call]

    def _node(self, event: yaml.Event, depth: int) -> Node:
        assert isinstance(event, yaml.NodeEvent) and event.start_mark
        line, before = event.start_mark.line + 1, self.values
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event.anchor or "", line)
        if (tag := getattr(event, "tag", None)) not in (None, "tag:yaml.org,2002:str"):
            raise invalid(f"`!` starts a YAML tag, {quoted(tag)}, and recipes have none.", _QUOTE_IT, line)
        if depth > MAX_DEPTH:
            raise invalid(f"nested deeper than the limit of {MAX_DEPTH} levels.", line=line)
        self._count(1, line)
        node: Node
        if isinstance(event, yaml.ScalarEvent):
            if len(event.value) > MAX_CHARACTERS:
                raise invalid(f"a value is longer than the limit of {MAX_CHARACTERS} characters.", line=line)
            node = Scalar(line, "" if not event.style and event.value in ("~", "null") else event.value.strip())
        else:
            children = self._children(depth)
            node = _items(line, children) if isinstance(event, yaml.SequenceStartEvent) else _pairs(line, children)
        if event.anchor:
            self.anchors[event.anchor] = node, self.values - before
        return node

    def _children(self, depth: int) -> list[tuple[Node, bool]]:
        """Each with whether only a comma parts its first digit from another."""
        children = []
        while not isinstance(event := self._next(), yaml.CollectionEndEvent):
            start = event.start_mark.index if event.start_mark else 0
            after_comma = re.fullmatch(r"\d,\d", self.text[max(start - 2, 0) : start + 1])
            children.append((self._node(event, depth + 1), bool(after_comma)))
        return children

    def _alias(self, anchor: str, line: int) -> Node:
        if anchor not in self.anchors:
            raise invalid(f"{quoted('*' + anchor)} is an alias with no finished anchor before it.", _QUOTE_IT, line)
        self.aliases += 1
        if self.aliases > MAX_ALIASES:
            raise invalid(f"more than the limit of {MAX_ALIASES} aliases.", line=line)
        node, size = self.anchors[anchor]
        self._count(size, line)
        return node

    def _count(self, values: int, line: int) -> None:
        self.values += values
        if self.values > MAX_VALUES:
            raise invalid(f"more than the limit of {MAX_VALUES} values, counting what aliases repeat.", line=line)


def _items(line: int, children: list[tuple[Node, bool]]) -> Items:
    return Items(line, tuple(node for node, _ in children), any(after_comma for _, after_comma in children))


def _pairs(line: int, children: list[tuple[Node, bool]]) -> Pairs:
    pairs: list[tuple[Scalar, Node]] = []
    for (key, after_comma), (value, _) in zip(children[::2], children[1::2], strict=True):
        if not isinstance(key, Scalar):
            raise invalid("a key must be a word, not a list or a mapping.", _QUOTE_IT, key.line)
        if after_comma and not plain(value) and pairs and isinstance(whole := pairs[-1][1], Scalar):
            # YAML splits `{max: 2,5 V}` at the comma, but `5 V` is no key.
            pairs[-1] = pairs[-1][0], Scalar(whole.line, f"{whole.text},{key.text}")
        else:
            pairs.append((key, value))
    return Pairs(line, tuple(pairs))


def _explained(error: yaml.MarkedYAMLError, lines: list[str]) -> Invalid:
    """PyYAML's complaint in a user's words, at the line where the fault begins."""
    said = f"{error.context} {error.problem}"
    began = error.context_mark if re.search("simple key|flow (seq|map)|quoted scalar", said) else None
    mark = began or error.problem_mark
    index = min(mark.line if mark else 0, len(lines) - 1)
    cause, cure = "this is not valid YAML", f"Write `key: value`, with keys of one level under each other. {_QUOTE_IT}"
    if "escape" in said:
        cause, cure = "a backslash in double quotes starts an escape", "Use single quotes, where `\\` is plain."
    elif "quoted scalar" in said:
        cause, cure = "a quote is not closed", "Close it, with the same kind of quote."
    elif "flow" in said:
        cause, cure = "a bracket is not closed, or a comma is missing", f"Write `[a, b]` or `{{a: b}}`. {_QUOTE_IT}"
    elif "simple key" in said:
        cause, cure = "the line has no key", "Write `key: value`, or begin a comment with `#`."
    elif "mapping values" in said and lines[index].partition(" #")[0].count(": ") > 1:
        cause, cure = "there is a second colon", f"Give each key its own line. {_QUOTE_IT}"
    elif "mapping values" in said:
        cause, cure = "this key cannot follow the line above", "Check the indentation, and that line's colon."
    elif "sequence entries" in said:
        cause, cure = "a dash and a space start a list", "Put a minus sign right against its number."
    return invalid(f"{cause}: {quoted(lines[index].strip())}", cure, index + 1)
