"""The shapes that a value can have. Each reads a node and describes itself in JSON Schema, so the two agree."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import field
from difflib import SequenceMatcher
from typing import Any, Generic, TypeVar, get_args, get_type_hints

from dotbar_kicad.frozen import frozen
from dotbar_kicad.recipe.model import Recipe
from dotbar_kicad.recipe.nodes import Items, Node, Pairs, Scalar
from dotbar_kicad.recipe.problems import Invalid, Problem, did_you_mean, gathering, invalid, quoted
from dotbar_kicad.recipe.quantities import plain_signs, positive, read_quantity, with_unit

T = TypeVar("T")
Schema = dict[str, Any]

TEXT_OR_NUMBER: Schema = {"type": ["string", "number"]}
_YES, _NO = ("true", "yes", "on", "y", "1"), ("false", "no", "off", "n", "0", "none")
_SYNONYMS = {"color": "colors", "colour": "colors", "colours": "colors", "lin": "linear", "logarithmic": "log"}


@frozen
class Kind:
    read: Callable[[Node], Any]
    schema: Schema


@frozen
class Key:
    name: str
    kind: Kind
    example: str
    help: str
    required: bool = False

    @property
    def hint(self) -> str:
        return f"For example: `{self.name}: {self.example}`"

    @property
    def schema(self) -> Schema:
        return {**self.kind.schema, "description": f"{self.help} {self.hint}"}


@frozen
class PlugKey(Key, Generic[T]):
    """A key that a plug brings."""

    default: T = field(kw_only=True)

    def of(self, recipe: Recipe) -> T:
        value: T = recipe.settings.get(self.name, self.default)
        return value


def folded(word: str) -> str:
    """Without the differences that do not matter in a key or a choice."""
    word = unicodedata.normalize("NFKC", plain_signs(_unquoted(word))).casefold().replace("×", "x")
    word = re.sub(r"(?<=\w)[-_ ]+(?=\w)", "", word)
    return _SYNONYMS.get(word, word)


def _unquoted(text: str) -> str:
    """Smart quotes mean nothing to YAML, so they reach us."""
    return text[1:-1].strip() if re.fullmatch("[“”„‘’‚«][^“”‘’«»]*[“”‘’»]", text) else text


def text_of(node: Node) -> str:
    if not isinstance(node, Scalar):
        raise invalid(f"takes one value, not a {'list' if isinstance(node, Items) else 'mapping'}.", line=node.line)
    if not _unquoted(node.text):
        raise invalid("has no value.")
    return _unquoted(node.text)


def items_of(node: Items) -> tuple[Node, ...]:
    if node.decimal_comma:
        cause = "a comma between digits is ambiguous in a list: it may be a decimal comma."
        raise invalid(cause, "Write decimals with a point, and put a space after each comma.", node.line)
    return node.items


def scalar(parse: Callable[[str], Any], schema: Schema = TEXT_OR_NUMBER) -> Kind:
    return Kind(lambda node: parse(text_of(node)), schema)


def label(longest: int) -> Kind:
    """The user's own words, on one line."""

    def parse(text: str) -> str:
        text = unicodedata.normalize("NFC", re.sub(r"\s*[\n\r\t\x85\u2028\u2029]\s*", " ", text))
        if control := re.search("[\0-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]", text):
            raise invalid(f"has a control character, U+{ord(control[0]):04X}.", "Delete it, or use single quotes.")
        if len(text) > longest:
            raise invalid(f"is {len(text)} characters long; the limit is {longest}.", "Shorten it.")
        return text

    return scalar(parse, {**TEXT_OR_NUMBER, "maxLength": longest})


def choice(literal: Any) -> Kind:
    """One of a `Literal` type's words."""
    return one_of(*get_args(literal))


def choice_key(owner: type, name: str, example: str, help: str) -> Key:
    """For a dataclass's field that is a `Literal`, so that its words are listed only there."""
    hint = get_type_hints(owner)[name]
    return Key(name, choice(get_args(hint)[0] if type(None) in get_args(hint) else hint), example, help)


def one_of(*words: str) -> Kind:
    def parse(text: str) -> str:
        wanted = "none" if "none" in words and folded(text) in _NO else folded(text)
        for word in words:
            if folded(word) == wanted:
                return word
        cure = f"{did_you_mean(text, words)} The choices are {', '.join(words)}."
        raise invalid(f"{quoted(text)} is not a choice.", cure.strip())

    # An editor takes an unquoted 0603 for a number.
    return scalar(parse, {"enum": [*words, *(int(word) for word in words if word.isdigit())]})


def _boolean(text: str) -> bool:
    if folded(text) not in _YES + _NO:
        raise invalid(f"{quoted(text)} is neither `true` nor `false`.")
    return folded(text) in _YES


def whole_number(text: str) -> int:
    match = re.fullmatch(r"\+?([0-9]{1,6})(?:\.0{1,2})?", text)
    if not match or not int(match[1]):
        raise invalid(f"{quoted(text)} is not a whole number from 1 to 999999.")
    return int(match[1])


BOOLEAN = scalar(_boolean, {"type": "boolean"})
COUNT = scalar(whole_number, {"type": "integer", "minimum": 1})


def amount(unit: str, *, bare: bool = True) -> Kind:
    """A quantity above zero. `bare` allows a number without its unit."""
    return scalar(lambda text: positive(with_unit(read_quantity(text, [unit]), [unit], unit if bare else None)))


def switchable(kind: Kind, off: object, on: object = None) -> Kind:
    """Also takes `none` or `false`, which lets a matrix sweep an option; and `true` where that says enough."""

    def read(node: Node) -> Any:
        word = folded(node.text) if isinstance(node, Scalar) else ""
        if word.isalpha() and (word in _NO or (on and word in _YES)):
            return off if word in _NO else on
        return kind.read(node)

    return Kind(read, {"anyOf": [kind.schema, {"enum": ["none", False, *([True] if on else [])]}]})


def one_or_more(kind: Kind) -> Kind:
    def read(node: Node) -> tuple[Any, ...]:
        items = items_of(node) if isinstance(node, Items) else (node,)
        if isinstance(node, Scalar) and "enum" in kind.schema:
            items = tuple(Scalar(node.line, word.strip()) for word in node.text.split(","))
        return read_each(kind, items)

    return Kind(read, {"anyOf": [kind.schema, {"type": "array", "items": kind.schema}]})


def read_each(kind: Kind, nodes: Sequence[Node]) -> tuple[Any, ...]:
    problems: list[Problem] = []
    values = []
    for node in nodes:
        with gathering(problems, node.line):
            values.append(kind.read(node))
    if problems:
        raise Invalid(*problems)
    return tuple(values)


def record(build: Callable[..., Any], *keys: Key) -> Kind:
    """A mapping whose values become the arguments of `build`."""

    def read(node: Node) -> Any:
        problems: list[Problem] = []
        given = match_keys(pairs_of(node), keys, problems)
        values = read_values(given, problems)
        problems += missing(keys, given, node.line)
        if problems:
            raise Invalid(*problems)
        return build(**values)

    return Kind(read, record_schema(keys) | {"required": [key.name for key in keys if key.required]})


def record_schema(keys: Sequence[Key]) -> Schema:
    return {"type": "object", "properties": {key.name: key.schema for key in keys}, "additionalProperties": False}


def pairs_of(node: Node) -> Pairs:
    if not isinstance(node, Pairs):
        raise invalid("takes keys with values.")
    return node


@frozen
class Entry:
    """A key as a recipe gives it."""

    key: Key
    line: int
    node: Node


def match_keys(node: Pairs, keys: Sequence[Key], problems: list[Problem]) -> dict[str, Entry]:
    known = {folded(key.name): key for key in keys}
    given: dict[str, Entry] = {}
    for word, value in node.pairs:
        key = known.get(folded(word.text))
        if key is None:
            problems.append(Problem(f"{quoted(word.text)} is not a key.", _nearest_key(word.text, keys), word.line))
        elif key.name in given:
            cause = f"is given twice; it is on line {given[key.name].line} too."
            problems.append(Problem(cause, "Keep one.", word.line, (key.name,)))
        else:
            given[key.name] = Entry(key, word.line, value)
    return given


def _nearest_key(word: str, keys: Sequence[Key]) -> str:
    if ":" in word:
        return f"Put a space after the colon: {quoted(word.replace(':', ': ', 1))}"
    for key in keys:
        for inner in key.kind.schema.get("properties", ()):
            if folded(word) in (folded(inner), folded(f"{key.name}.{inner}")) and key.name != "matrix":
                return f"It belongs inside `{key.name}`: `{key.name}: {{{inner}: ...}}`"
    names = [key.name for key in keys]
    nearest = max(names, key=lambda name: SequenceMatcher(None, folded(word)[:50], folded(name)).ratio())
    return did_you_mean(word, names) or f"The nearest is `{nearest}`; `dotbar-kicad schema` lists them all."


def read_values(given: Mapping[str, Entry], problems: list[Problem]) -> dict[str, Any]:
    values = {}
    for name, entry in given.items():
        with gathering(problems, entry.line, name, entry.key.hint):
            values[name] = entry.key.kind.read(entry.node)
    return values


def missing(keys: Sequence[Key], given: Mapping[str, object], line: int) -> Iterator[Problem]:
    for key in keys:
        if key.required and key.name not in given:
            yield Problem(f"`{key.name}` is missing.", key.hint, line)
