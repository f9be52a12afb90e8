"""Fetching the day's records, and supplying long codes."""

from datetime import date

from fastapi import APIRouter, HTTPException, Response
from pydantic import BaseModel

from vistula.api.batches import SequencerDep, batch, current
from vistula.api.trading.members import check_member
from vistula.api.uploads import CSV_BODY, SOURCE, Upload
from vistula.records.long_codes import read_long_codes
from vistula.settings.models import suggestion
from vistula.settings.values import Day
from vistula.venue.inputs import SupplyLongCodes

router = APIRouter(tags=["records"])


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
    day: Day, name: str, sequencer: SequencerDep, member: str | None = None
) -> Response:
    """Every member's rows, as the clearing house takes them, or one member's."""
    venue, archive = current(sequencer), sequencer.recorder.archive
    if name not in archive.names:
        raise HTTPException(404, f"there is no record {name}; {suggestion(name, archive.names)}")
    if day not in archive.days(venue.exchange):
        raise HTTPException(404, f"there are no records of {day}")
    content = archive.read(venue, day, name, member)
    if content.count(b"\n") == 1:  # a former member's rows are still served
        check_member(venue, member)
    disposition = f'attachment; filename="{day}-{name}.csv"'
    return Response(content, media_type="text/csv", headers={"Content-Disposition": disposition})


@router.post("/members/{member}/long-codes", openapi_extra=CSV_BODY)
async def supply_long_codes(member: str, content: Upload, sequencer: SequencerDep) -> Stored:
    """A CSV file with the columns short_code and long_code."""
    with batch(sequencer) as venue:
        check_member(venue, member)
        codes = read_long_codes(content, SOURCE, venue.long_codes.get(member, {}))
        sequencer.take(SupplyLongCodes(member, codes))
    return Stored(stored=len(codes))
