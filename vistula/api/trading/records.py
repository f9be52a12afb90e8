"""Fetching the day's records, and supplying long codes."""

from collections.abc import Iterable
from datetime import date
from functools import partial

from fastapi import APIRouter, HTTPException, Response
from pydantic import BaseModel

from vistula.api.aside import aside
from vistula.api.batches import SequencerDep, batch, current, settled
from vistula.api.permissions import CallerDep
from vistula.api.trading.members import check_member
from vistula.api.turns import PiecesResponse, give_way
from vistula.api.uploads import CSV_BODY, SOURCE, Upload, read_upload
from vistula.records.long_codes import read_long_codes
from vistula.runtime.recorder import is_small
from vistula.settings.models import suggestion
from vistula.settings.values import Day
from vistula.venue.inputs import SupplyLongCodes

router = APIRouter(tags=["records"])
_SMALL_BYTES = 64 * 1024
_FEW_LONG_CODES = 1000


class RecordList(BaseModel):
    days: list[date]
    records: list[str]


class Stored(BaseModel):
    stored: int


@router.get("/records")
async def list_records(sequencer: SequencerDep) -> RecordList:
    days = sequencer.recorder.archive.days(current(sequencer).exchange)
    return RecordList(days=days, records=sequencer.recorder.archive.names)


@router.get("/records/{day}/{name}.csv", response_class=Response)
async def read_record(
    day: Day, name: str, sequencer: SequencerDep, caller: CallerDep, member: str | None = None
) -> Response:
    """Every member's rows, as the clearing house takes them, or one member's."""
    member = caller.narrowed(member)
    venue, archive = await settled(sequencer), sequencer.recorder.archive
    if name not in archive.names:
        raise HTTPException(404, f"there is no record {name}; {suggestion(name, archive.names)}")
    if day not in archive.days(venue.exchange):
        raise HTTPException(404, f"there are no records of {day}")
    read = partial(archive.read, venue, day, name, member)
    if day == venue.exchange.day:
        is_quick = is_small(venue.exchange)
    else:
        is_quick = archive.stored_bytes(day, name) <= _SMALL_BYTES
    if is_quick and sum(map(len, venue.long_codes.values())) <= _FEW_LONG_CODES:
        pieces = list(read())
    else:
        pieces = await aside(sequencer, read)
    if pieces[0].count(b"\n") == 1:  # a former member's rows are still served
        await check_member(sequencer, member)
    disposition = f'attachment; filename="{day}-{name}.csv"'
    return PiecesResponse(pieces, "text/csv", {"Content-Disposition": disposition})


@router.post("/members/{member}/long-codes", openapi_extra=CSV_BODY)
async def supply_long_codes(
    member: str, content: Upload, sequencer: SequencerDep, caller: CallerDep
) -> Stored:
    """A CSV file with the columns short_code and long_code."""

    def read(text: str) -> Iterable[tuple[str, str]]:
        return read_long_codes(text, SOURCE, sequencer.venue.long_codes.get(member, {})).items()

    caller.check_acts_for(member)
    await check_member(sequencer, member)
    async with sequencer.operators.uploading:
        pieces, stored = await read_upload(sequencer, content, read), 0
        pieces.reverse()
        while pieces:
            codes = dict(pieces.pop())
            async with batch(sequencer):
                sequencer.take(SupplyLongCodes(member, codes))
            stored += len(codes)
            if pieces:
                await give_way(sequencer)
    return Stored(stored=stored)
