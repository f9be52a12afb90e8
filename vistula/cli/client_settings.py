"""QuickFIX settings for one session of a venue file."""

import sys
from pathlib import Path

from vistula.cli.options import FIX_PORT, HOST
from vistula.errors import VenueError
from vistula.settings.venue_file import VenueFile

_STOCK = Path(sys.prefix, "share", "quickfix")  # where the quickfix package puts its dictionaries
_OF_VERSION = {
    "4.2": ("BeginString=FIX.4.2", "DataDictionary={}FIX42.xml"),
    "4.4": ("BeginString=FIX.4.4", "DataDictionary={}FIX44.xml"),
    "5.0SP2": (
        "BeginString=FIXT.1.1",
        "DefaultApplVerID=FIX.5.0SP2",
        "TransportDataDictionary={}FIXT11.xml",
        "AppDataDictionary={}FIX50SP2.xml",
    ),
}


def client_settings(file: VenueFile, comp_id: str) -> str:
    sessions = {each.comp_id: each for each in file.session}
    if comp_id not in sessions:
        raise VenueError(f"{comp_id} is not one of the sessions {', '.join(sessions)}")
    session, folder = sessions[comp_id], f"{_STOCK}/" if _STOCK.is_dir() else ""
    lines = [
        f"# QuickFIX settings for the {session.role} session {comp_id}.",
        "[DEFAULT]",
        "ConnectionType=initiator",
        f"SocketConnectHost={HOST}",
        f"SocketConnectPort={FIX_PORT}",
        "SocketNodelay=Y",
        "HeartBtInt=30",
        "ReconnectInterval=2",
        "NonStopSession=Y",
        "ResetOnLogon=Y",
        "FileStorePath=store",
        "UseDataDictionary=Y",
        "",
        "[SESSION]",
        *[each.format(folder) for each in _OF_VERSION[session.fix_version]],
        f"SenderCompID={comp_id}",
        f"TargetCompID={file.venue.comp_id}",
    ]
    if session.password is not None or session.password_env is not None:
        lines.append("# Add the password to the Logon in toAdmin, as Password(554).")
    if file.tls is not None:
        lines.append("# The port speaks TLS.")
    return "\n".join(lines) + "\n"
