"""Puts drawings into a sheet's file, through kiutils, in KiCad 7's format."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import count

from kiutils.items import schitems
from kiutils.items.common import Effects, Font, Justify, PageSettings, Position, Property, Stroke, TitleBlock
from kiutils.schematic import Schematic

from dotbar_kicad.design.netlist import LIBRARY, identifier, sheet_identifier
from dotbar_kicad.design.sketch import Point
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad.schematic.drawing import TEXT, Caption, Drawing, Label, Paragraph, Power, SheetSymbol
from dotbar_kicad.kicad.schematic.geometry import DOWN, LEFT, RIGHT, STEP, UP, Place
from dotbar_kicad.kicad.schematic.paper import pack
from dotbar_kicad.kicad.schematic.placing import ANGLES, Placed
from dotbar_kicad.kicad.symbols import POWER_FLAG, definition
from dotbar_kicad.kicad.text import escape, number, verbatim, wrap

# What the title block holds, in millimetres: a line of the title, and of a comment.
_TITLE_SIZE, _COMMENT_SIZE, _TITLE_ROOM, _COMMENT_ROOM, _COMMENTS = 2.0, 1.5, 92, 104, 4
_LABEL_POSES = {RIGHT: (0, "left"), UP: (90, "left"), LEFT: (180, "right"), DOWN: (270, "right")}


@frozen
class Book:
    """All the sheets, and what they share."""

    name: str
    title: str
    files: Mapping[str, str]  # by sheet, in the order of their pages; the root's key is empty
    fields: Mapping[str, Mapping[str, str]]
    drawings: Mapping[str, Sequence[Drawing]]  # by sheet

    def page(self, sheet: str) -> int:
        return list(self.files).index(sheet) + 1


def sheet_files(book: Book) -> dict[str, str]:
    return {file: _sheet_text(book, sheet) for sheet, file in book.files.items()}


def _sheet_text(book: Book, sheet: str) -> str:
    drawings = book.drawings[sheet]
    page = pack([drawing.box for drawing in drawings])
    writer = _Writer(book, sheet, page.paper)
    for drawing, offset in zip(drawings, page.offsets, strict=True):
        writer.add(drawing, offset)
    return str(writer.file.to_sexpr())


class _Writer:
    def __init__(self, book: Book, sheet: str, paper: str) -> None:
        self._book, self._sheet = book, sheet
        self._offset: Point = (0, 0)
        self._serials, self._power_serials = count(), count(1)
        self._path = f"/{sheet_identifier('')}" + (f"/{sheet_identifier(sheet)}" if sheet else "")
        self.file = Schematic(
            version="20230121",
            generator="dotbar_kicad",
            uuid=identifier(f"file:{sheet}") if sheet else sheet_identifier(""),
            paper=PageSettings(paper),
            titleBlock=_title_block(book.title),
            sheetInstances=[] if sheet else [schitems.HierarchicalSheetInstance("/", "1")],
        )

    def add(self, drawing: Drawing, offset: Point) -> None:
        self._offset, file = offset, self.file
        file.schematicSymbols += [self._part(symbol, drawing.fields[symbol.key]) for symbol in drawing.symbols]
        file.schematicSymbols += map(self._power, drawing.powers)
        file.graphicalItems += [
            schitems.Connection("wire", [self._at(end) for end in wire], Stroke(0, "default"), self._uuid())
            for wire in drawing.wires
        ]
        file.junctions += [schitems.Junction(self._at(point), uuid=self._uuid()) for point in drawing.junctions]
        file.noConnects += [schitems.NoConnect(self._at(point), self._uuid()) for point in drawing.no_connects]
        file.globalLabels += map(self._label, drawing.labels)
        file.texts += map(self._paragraph, drawing.paragraphs)
        file.texts += [
            schitems.Text(escape(caption.text), self._at(caption.at, 0), _effects(caption.size), self._uuid())
            for caption in drawing.captions
        ]
        file.sheets += map(self._sheet_symbol, drawing.sheets)

    def _uuid(self) -> str:
        return identifier(f"item:{self._sheet}:{next(self._serials)}")

    def _at(self, place: Place, angle: int | None = None) -> Position:
        return Position(number((place[0] + self._offset[0]) * STEP), number((place[1] + self._offset[1]) * STEP), angle)

    def _part(self, placed: Placed, captions: Mapping[str, Caption]) -> schitems.SchematicSymbol:
        component, spot = placed.component, placed.spot
        uuid = identifier(spot.role if spot.unit == 1 else f"{spot.role}:unit {spot.unit}")
        symbol = self._symbol(component.part.symbol, False, component.ref, spot.unit, uuid)
        angle = ANGLES[spot.heading]
        symbol.position, symbol.dnp = self._at(spot.at, angle), False
        if spot.mirror:  # KiCad names the axis, and mirrors after the turn
            symbol.mirror = "y" if (spot.mirror == "x") == (angle % 180 == 0) else "x"
        for name, text in self._part_fields(placed):
            symbol.properties.append(self._field(name, text, captions.get(name), spot.at, angle % 180))
        return symbol

    def _part_fields(self, placed: Placed) -> Iterator[tuple[str, str]]:
        component, part = placed.component, placed.component.part
        fields = {"Reference": component.ref, "Value": part.value, "Footprint": f"{LIBRARY}:{part.footprint}"}
        details = {"Description": part.description, "MPN": part.mpn, "Tolerance": part.tolerance, "Rating": part.rating}
        details["Manufacturer"] = part.maker
        fields |= {"Datasheet": ""} | {name: text for name, text in details.items() if text} | dict(component.fields)
        yield from ((name, escape(text)) for name, text in fields.items())
        yield from ((name, verbatim(text)) for name, text in self._book.fields.get(component.role, {}).items())

    def _power(self, power: Power) -> schitems.SchematicSymbol:
        is_flag = power.symbol == POWER_FLAG
        reference = f"{'#FLG' if is_flag else '#PWR'}0{self._book.page(self._sheet) * 1000 + next(self._power_serials)}"
        symbol = self._symbol(power.symbol, not is_flag, reference, 1, self._uuid())
        symbol.position = self._at(power.at, power.angle)
        symbol.properties = [
            self._field("Reference", reference, None, power.at, 0),
            self._field("Value", power.symbol, power.caption, power.at, 0),
        ]
        return symbol

    def _symbol(self, name: str, is_rail: bool, reference: str, unit: int, uuid: str) -> schitems.SchematicSymbol:
        source = definition(name, is_rail)
        if not any(known is source for known in self.file.libSymbols):
            self.file.libSymbols.append(source)
        path = schitems.SymbolProjectPath(self._path, reference, unit)
        return schitems.SchematicSymbol(
            libraryNickname=LIBRARY,
            entryName=name,
            unit=unit,
            inBom=True,
            onBoard=True,
            dnp=False,
            uuid=uuid,
            pins={pin.number: identifier(f"{uuid}:{pin.number}") for pin in source.units[unit - 1].pins},
            instances=[schitems.SymbolProjectInstance(name=verbatim(self._book.name), paths=[path])],
        )

    def _field(self, name: str, text: str, caption: Caption | None, anchor: Point, angle: int) -> Property:
        """A field turns with its symbol, so `angle` turns it back."""
        effects = _effects(caption.size if caption else TEXT)
        effects.hide = caption is None
        position = self._at(caption.at if caption else anchor, angle)
        is_named = caption is not None and name not in ("Reference", "Value")
        return Property(name, text, position=position, effects=effects, showName=is_named)

    def _label(self, label: Label) -> schitems.GlobalLabel:
        angle, side = _LABEL_POSES[label.direction]
        position, effects = self._at(label.at, angle), _effects(TEXT, side)
        return schitems.GlobalLabel(label.net, label.shape, position=position, effects=effects, uuid=self._uuid())

    def _paragraph(self, paragraph: Paragraph) -> schitems.Text:
        text = (verbatim if paragraph.is_directive else escape)("\n".join(paragraph.lines))
        effects = _effects(paragraph.size, "left", "top")
        effects.font.bold = paragraph.bold
        return schitems.Text(text, self._at(paragraph.at, 0), effects, self._uuid())

    def _sheet_symbol(self, symbol: SheetSymbol) -> schitems.HierarchicalSheet:
        box, book = symbol.box, self._book
        page = schitems.HierarchicalSheetProjectPath(self._path, str(book.page(symbol.sheet)))
        name_at, file_at = self._at((box.left, box.top - 0.3), 0), self._at((box.left, box.bottom + 0.3), 0)
        return schitems.HierarchicalSheet(
            position=self._at((box.left, box.top)),
            width=number(box.width * STEP),
            height=number(box.height * STEP),
            stroke=Stroke(0.1524, "solid"),
            uuid=sheet_identifier(symbol.sheet),
            sheetName=Property("Sheetname", escape(symbol.sheet), None, name_at, _effects(TEXT, "left", "bottom")),
            fileName=Property(
                "Sheetfile", verbatim(book.files[symbol.sheet]), None, file_at, _effects(TEXT, "left", "top")
            ),
            instances=[schitems.HierarchicalSheetProjectInstance(name=verbatim(book.name), paths=[page])],
        )


def _effects(size: float, across: str | None = None, down: str | None = None) -> Effects:
    return Effects(Font(height=number(size * STEP), width=number(size * STEP)), Justify(across, down))


def _title_block(title: str) -> TitleBlock:
    """A title too long for its line is cut short there, and given in full in the comments above it."""
    lines = wrap(title, _TITLE_SIZE, _TITLE_ROOM)
    if len(lines) <= 1:
        return TitleBlock(title=escape(" ".join(lines)), company="dotbar-kicad")
    in_full = wrap(title, _COMMENT_SIZE, _COMMENT_ROOM)[:_COMMENTS]
    comments = dict(enumerate(map(escape, reversed(in_full)), 1))  # KiCad numbers them upwards
    return TitleBlock(title=escape(f"{lines[0]} …"), company="dotbar-kicad", comments=comments)
