"""A bond's terms, and its issuer's interest table."""

from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Annotated

import structlog
from pydantic import BeforeValidator, Field

from engine.rulebook.debt import INDEX_SCALE, DebtTerms, Instalment, InterestRow
from vistula.errors import ConfigError
from vistula.settings.models import Invalid, Model
from vistula.settings.tables import read_table
from vistula.settings.text import read_text
from vistula.settings.values import Day, Nominal, Threshold, read_decimal
from vistula.settings.venue_file import InstrumentTable

_DEBT_KEYS = (
    "maturity",
    "coupon_percent",
    "interest_from",
    "instalments",
    "interest_table",
    "bond_type",
)
_log = structlog.get_logger()


class InterestTableRow(Model):
    date: Day
    accrued_interest: Threshold | None = None
    nominal: Nominal | None = None
    index_ratio: (
        Annotated[Decimal, BeforeValidator(read_decimal), Field(gt=0, lt=1000, decimal_places=8)]
        | None
    ) = None


def debt_terms(table: InstrumentTable, directory: Path, *, is_debt: bool) -> DebtTerms:
    for key in () if is_debt else _DEBT_KEYS:
        if getattr(table, key):
            raise Invalid("is for debt instruments only", key)
    if table.coupon_percent and not (table.interest_from or table.maturity):
        raise Invalid(
            "needs interest_from or maturity, to place the coupon dates", "coupon_percent"
        )
    if table.instalments and sum(table.instalments.values()) >= (table.nominal or 0):
        raise Invalid("must leave some of the nominal for maturity", "instalments")
    path = None if table.interest_table is None else directory / table.interest_table
    return DebtTerms(
        table.maturity,
        table.coupon_percent or 0,
        table.coupons_per_year,
        table.interest_from,
        table.record_days,
        tuple(Instalment(day, amount) for day, amount in sorted(table.instalments.items())),
        () if path is None else _read_interest_file(path),
    )


def _read_interest_file(path: Path) -> tuple[InterestRow, ...]:
    def pass_over(heading: str) -> None:
        _log.warning("column passed over", file=str(path), heading=heading)

    rows = read_interest_table(read_text(path), str(path), pass_over)
    if all(row.accrued_interest is None for row in rows):
        return read_interest_table(read_text(path), str(path))  # it may be in such a column
    return rows


def read_interest_table(
    text: str, source: str, pass_over: Callable[[str], None] | None = None
) -> tuple[InterestRow, ...]:
    rows: dict[object, InterestRow] = {}
    for place, row in read_table(text, source, InterestTableRow, pass_over):
        ratio = None if row.index_ratio is None else int(row.index_ratio * INDEX_SCALE)
        read = InterestRow(row.date, row.accrued_interest, row.nominal, ratio)
        if rows.setdefault(row.date, read) != read:
            raise ConfigError(f"{place}, date: {row.date} appears twice, with different values")
    if not rows:
        raise ConfigError(f"{source}: has no rows below its header")
    return tuple(sorted(rows.values(), key=lambda row: row.day))
