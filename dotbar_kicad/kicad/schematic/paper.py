"""Packs drawings in reading order on the smallest paper that holds them."""

from collections.abc import Iterator, Sequence
from itertools import product

from dotbar_kicad.design.sketch import Point
from dotbar_kicad.frozen import frozen
from dotbar_kicad.kicad.box import Box
from dotbar_kicad.kicad.schematic.geometry import STEP

PAPERS = {"A4": (297, 210), "A3": (420, 297), "A2": (594, 420), "A1": (841, 594), "A0": (1189, 841)}
# Of KiCad's default drawing sheet, in millimetres from the paper's edge.
_FRAME, _TITLE_WIDTH, _TITLE_HEIGHT = 12, 120, 44
_MARGIN = 1.0  # more than the half step by which a drawing moves to stay on the grid
_GAP, _WIDEST_GAP = 3, 12
_ABOVE = 0.35  # of the height left over; the title block weighs down the foot


@frozen
class Page:
    paper: str
    offsets: tuple[Point, ...]  # to add to each drawing's points


def pack(boxes: Sequence[Box]) -> Page:
    for paper, (width, height) in PAPERS.items():
        area = Box(0, 0, width / STEP, height / STEP).grown(-_FRAME / STEP - _MARGIN)
        title = Box((width - _TITLE_WIDTH) / STEP, (height - _TITLE_HEIGHT) / STEP, width, height).grown(_MARGIN)
        rows = _rows(boxes, area, title)
        # Reading order gives way only to keep a sheet printable.
        placed = _spread(rows, area, title) if rows else _fitted(boxes, area, title) if paper == "A3" else None
        if placed:
            moves = zip(boxes, placed, strict=True)
            return Page(paper, tuple((round(to.left - box.left), round(to.top - box.top)) for box, to in moves))
    raise ValueError("a sheet's panels do not fit on A0")


Column = list[Box]  # small drawings stack beside a tall one
Row = list[Column]


def _rows(boxes: Sequence[Box], area: Box, title: Box) -> list[Row] | None:
    """The rows that keep the order and take the least height."""
    best: dict[int, list[Row]] = {0: []}  # by how many drawings they hold
    for first in range(len(boxes)):
        if first not in best:
            continue
        for row in _rows_from(boxes[first:], area.width):
            rows, held = [*best[first], row], first + sum(map(len, row))
            shorter = held not in best or _depth(rows) < _depth(best[held])
            if shorter and _fits(_set_out(rows, area, title), area, title):
                best[held] = rows
    return best.get(len(boxes))


def _rows_from(boxes: Sequence[Box], width: float) -> Iterator[Row]:
    """Each row that could begin with the first drawing: side by side, or stacked up to the height of a later one."""
    for height in (0, *sorted({box.height for box in boxes})):
        row: Row = []
        for box in boxes:
            stacks = row and _height([[*row[-1], box]]) <= height
            row = [*row[:-1], [*row[-1], box]] if stacks else [*row, [box]]
            if _width(row) > width:
                break
            yield row


def _fitted(boxes: Sequence[Box], area: Box, title: Box) -> list[Box] | None:
    """The large drawings go in first, and the others into the highest gap that they leave."""
    indexes = range(len(boxes))
    for order in (
        sorted(indexes, key=lambda k: boxes[k].width < area.width / 2),
        sorted(indexes, key=lambda k: -boxes[k].width),
        sorted(indexes, key=lambda k: -boxes[k].height),
    ):
        placed: dict[int, Box] = {}
        for index in order:
            if not (gap := _highest_gap(boxes[index], list(placed.values()), area, title)):
                break
            placed[index] = gap
        else:
            return [placed[index] for index in indexes]
    return None


def _highest_gap(box: Box, taken: list[Box], area: Box, title: Box) -> Box | None:
    tops = sorted({area.top, *(each.bottom + _GAP for each in taken)})
    lefts = sorted({area.left, *(each.right + _GAP for each in taken)})
    for top, left in product(tops, lefts):
        gap = Box(left, top, left + box.width, top + box.height)
        if _fits([gap], area, title) and not any(gap.grown(_GAP - 0.01).meets(each) for each in taken):
            return gap
    return None


def _depth(rows: list[Row]) -> float:
    return sum(_height(row) + _GAP for row in rows) - _GAP


def _spread(rows: list[Row], area: Box, title: Box) -> list[Box]:
    """Shares out the spare room, or as much of it as the title block allows."""
    spare_down = area.height - _depth(rows)
    spare_across = area.width - max(map(_width, rows))
    share = min(spare_down / (len(rows) + 1), _WIDEST_GAP - _GAP)
    above = (spare_down - share * (len(rows) - 1)) * _ABOVE
    for down, across in product((1, 0.8, 0.6, 0.4, 0.2, 0), (1, 0.5, 0)):
        side = across * max(spare_across / 2 - _WIDEST_GAP, spare_across / 4)
        inner = Box(area.left + side, area.top + down * above, area.right - side, area.bottom)
        if _fits(placed := _set_out(rows, inner, title, down * share, _WIDEST_GAP - _GAP), area, title):
            break
    return placed


def _set_out(rows: list[Row], area: Box, title: Box, row_share: float = 0, widest_share: float = 0) -> list[Box]:
    placed = []
    top = area.top
    for row in rows:
        right = title.left if top + _height(row) > title.top else area.right
        share = min(max(right - area.left - _width(row), 0) / len(row), widest_share)
        left = area.left
        for column in row:
            y = top
            for box in column:
                placed.append(Box(left, y, left + box.width, y + box.height))
                y += box.height + _GAP
            left += _width([column]) + _GAP + share
        top += _height(row) + _GAP + row_share
    return placed


def _width(row: Row) -> float:
    return sum(max(box.width for box in column) + _GAP for column in row) - _GAP


def _height(row: Row) -> float:
    return max(sum(box.height + _GAP for box in column) - _GAP for column in row)


def _fits(placed: list[Box], area: Box, title: Box) -> bool:
    room, title = area.grown(0.01), title.grown(-0.01)
    return all(box.right <= room.right and box.bottom <= room.bottom and not box.meets(title) for box in placed)
