"""Why the venue will not start, or cannot go on. Each is shown without a traceback."""


class VenueError(Exception):
    exit_status = 1


class ConfigError(VenueError):
    exit_status = 2


class StorageError(VenueError):
    pass
