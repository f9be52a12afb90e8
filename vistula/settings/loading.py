"""Reading a venue file and all that it names."""

import ssl
from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from engine.rulebook.rules import Listing, MakerTerms
from vistula.errors import ConfigError
from vistula.settings.listings import Rulebooks, build_listing
from vistula.settings.lists.reading import InstrumentList, check_defaults, read_instrument_list
from vistula.settings.models import Invalid, suggestion
from vistula.settings.off_book import build_maker
from vistula.settings.orders import OrderFile, read_order_file
from vistula.settings.secrets import literal_variable
from vistula.settings.toml_file import TomlFile
from vistula.settings.venue_file import InstrumentListTable, InstrumentTable, TlsTable, VenueFile
from vistula.venue.inputs import Setup


@dataclass(frozen=True)
class Config:
    path: Path
    file: VenueFile
    setup: Setup  # the part that is stored with the venue
    rulebooks: Rulebooks
    tls: ssl.SSLContext | None
    order_files: list[OrderFile]
    lists: list[InstrumentList]
    https: ssl.SSLContext | None

    def warnings(self) -> list[str]:
        """What was guessed or left out in reading, and what may not say what was meant."""
        of_lists = [line for each in self.lists for line in each.warnings]
        of_orders = [line for each in self.order_files for line in each.warnings]
        file = self.file
        secrets = [
            *((f"session {each.comp_id}", each.password, "password") for each in file.session),
            *((f"user {each.name}", each.token, "token") for each in file.user),
            ("[http]", file.http.token, "token"),
        ]
        of_secrets = [
            f"{self.path}, {whose}: {warning}"
            for whose, secret, key in secrets
            if (warning := literal_variable(secret, key))
        ]
        return of_lists + of_orders + of_secrets

    def passwords(self) -> dict[str, str]:
        sessions = self.file.session
        return {
            each.comp_id: each.password.get_secret_value() for each in sessions if each.password
        }


def load_config(path: Path) -> Config:
    source = TomlFile(path)
    return build_config(source, source.read(VenueFile))


def build_config(source: TomlFile, file: VenueFile) -> Config:
    path = source.path
    seen = {file.venue.comp_id: "the venue"}
    for index, session in enumerate(file.session):
        if session.comp_id in seen:
            place = source.locate(("session", index, "comp_id"))
            raise ConfigError(f"{place}: {session.comp_id} is already {seen[session.comp_id]}")
        seen[session.comp_id] = f"session {index + 1}"
    _check_users(source, file)
    rulebooks = Rulebooks(path.parent)
    lists = _instrument_lists(source, file, rulebooks)
    setup = Setup(
        file.venue.comp_id,
        file.venue.seed,
        file.venue.chairman == "auto",
        [session.build() for session in file.session],
        _listings(source, file, lists, rulebooks),
    )
    tls = _tls(source, file.tls) if file.tls else None
    order_files = _order_files(source, file, [listing.symbol for listing in setup.listings])
    return Config(path, file, setup, rulebooks, tls, order_files, lists, _https(source, file))


def _check_users(source: TomlFile, file: VenueFile) -> None:
    members = {session.member or session.comp_id for session in file.session}
    names, tokens = set(), {file.http.token}
    for index, user in enumerate(file.user):
        if user.name in names:
            key, cause = "name", f"there is a user {user.name} already"
        elif user.token is None:
            key, cause = "token", "is missing; give it, or token_env"
        elif user.token in tokens:
            key, cause = "token", "is also another user's, or the admin's"
        elif user.member is not None and user.member not in members:
            hint = suggestion(user.member, members)
            key, cause = "member", f"{user.member} has no session; {hint}"
        else:
            names.add(user.name)
            tokens.add(user.token)
            continue
        raise ConfigError(f"{source.locate(('user', index, key))}: {cause}")


def _order_files(source: TomlFile, file: VenueFile, listed: list[str]) -> list[OrderFile]:
    """Also checks that the bots name only listed instruments."""
    files = [read_order_file(source.path.parent / bot.file) for bot in file.bot if bot.file]
    named = [(f"{place}, symbol", row.symbol) for each in files for place, row in each.rows]
    for index, bot in enumerate(file.bot):
        named += ((source.locate(("bot", index, "symbols")), each) for each in bot.symbols or ())
    known = set(listed)
    for place, symbol in named:
        if symbol not in known:
            raise ConfigError(f"{place}: {symbol!r} is not listed; {suggestion(symbol, listed)}")
    return files


def _instrument_lists(
    source: TomlFile, file: VenueFile, rulebooks: Rulebooks
) -> list[InstrumentList]:
    for index, entry in enumerate(file.instrument_list):
        try:
            check_defaults(entry, rulebooks)
        except Invalid as invalid:
            place = source.locate(("instrument_list", index, *invalid.place))
            raise ConfigError(f"{place}: {invalid}") from None
    name = file.venue.instruments_file
    entries = [*([] if name is None else [InstrumentListTable(file=name)]), *file.instrument_list]
    return [read_instrument_list(entry, rulebooks) for entry in entries]


def _listings(
    source: TomlFile, file: VenueFile, lists: list[InstrumentList], rulebooks: Rulebooks
) -> list[Listing]:
    rows: list[tuple[str | int, InstrumentTable] | str] = list(enumerate(file.instrument))
    rows += (row for each in lists for row in each.rows)
    if not rows:
        cause = f"{source.path}: lists no [[instrument]], nor does a list of instruments"
        raise ConfigError("\n".join([cause, *(line for each in lists for line in each.warnings)]))
    listings, errors = [], []
    taken: set[tuple[str, str]] = set()
    for row in rows:
        if isinstance(row, str):
            errors.append(row)
            continue
        place, table = row
        try:
            for key, value in (("symbol", table.symbol), ("isin", table.isin)):
                if value is not None and (key, value) in taken:
                    raise Invalid(f"{value} is listed twice", key)
                taken.add((key, value or ""))
            listing = build_listing(table, rulebooks)
            listings.append(
                replace(listing, makers=_makers(source, file, table, listing, rulebooks))
            )
        except Invalid as invalid:
            if isinstance(place, int):
                where = source.locate(("instrument", place, *invalid.place))
            else:
                where = ", ".join((place, *map(str, invalid.place)))
            errors.append(f"{where}: {invalid} (in {table.symbol})")
    if errors:
        raise ConfigError("\n".join(errors))
    for index, maker in enumerate(file.market_maker):
        if ("symbol", maker.symbol) not in taken:
            raise ConfigError(
                f"{source.locate(('market_maker', index, 'symbol'))}: {maker.symbol} is not listed"
            )
    return listings


def _makers(
    source: TomlFile,
    file: VenueFile,
    table: InstrumentTable,
    listing: Listing,
    rulebooks: Rulebooks,
) -> tuple[MakerTerms, ...]:
    members = {session.member or session.comp_id for session in file.session}
    makers = []
    for index, maker in enumerate(file.market_maker):
        try:
            if maker.member not in members:
                raise Invalid(
                    f"{maker.member} has no session; {suggestion(maker.member, members)}", "member"
                )
            if maker.symbol == listing.symbol:
                makers.append(build_maker(maker, rulebooks.get(table.market)[0], listing.currency))
        except Invalid as invalid:
            raise ConfigError(
                f"{source.locate(('market_maker', index, *invalid.place))}: {invalid}"
            ) from None
    return tuple(makers)


def _https(source: TomlFile, file: VenueFile) -> ssl.SSLContext | None:
    """It asks for no client's certificate, which a browser or a probe would not have."""
    if not file.http.https:
        return None
    if file.tls is None:
        raise ConfigError(f"{source.locate(('http', 'https'))}: needs a certificate under [tls]")
    return _tls(source, file.tls.model_copy(update={"client_ca": None}))


def _tls(source: TomlFile, table: TlsTable) -> ssl.SSLContext:
    directory = source.path.parent
    for key, name in table:
        if name is not None and not (directory / name).is_file():
            raise ConfigError(f"{source.locate(('tls', key))}: there is no file {directory / name}")
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        key_file = directory / table.key if table.key else None
        context.load_cert_chain(directory / table.certificate, key_file, password="")
        if table.client_ca is not None:
            context.load_verify_locations(directory / table.client_ca)
            context.verify_mode = ssl.CERT_REQUIRED
    except OSError as error:
        cause = f"needs a certificate and its unencrypted key, in PEM: {error}"
        raise ConfigError(f"{source.locate(('tls',))}: {cause}") from None
    return context
