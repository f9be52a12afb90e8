"""Passwords and tokens, given outright or by the name of an environment variable."""

import os
import re
from typing import Annotated, Any

from pydantic import AfterValidator, Field, SecretStr, model_validator

from vistula.settings.models import Invalid, Model

_LIKE_A_VARIABLE = re.compile(r"\$\{(\w+)(?::?[-?][^}]*)?\}|\$[A-Z_][A-Z0-9_]*")


def _fits_a_header(token: SecretStr) -> SecretStr:
    if not re.fullmatch(r"[!-~]+", token.get_secret_value()):
        raise ValueError("must be printable ASCII with no space, as it is sent in a header")
    return token


Secret = Annotated[SecretStr, Field(min_length=1)]


class PasswordKeys(Model):
    password: Secret | None = None
    password_env: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _read_password(cls, data: Any) -> Any:
        return from_environment(data, "password")


class TokenKeys(Model):
    token: Annotated[Secret, AfterValidator(_fits_a_header)] | None = None
    token_env: str | None = None

    @model_validator(mode="before")
    @classmethod
    def _read_token(cls, data: Any) -> Any:
        return from_environment(data, "token")


def from_environment(data: Any, key: str) -> Any:
    """Gives `key` the value of the variable that its `_env` key names."""
    if not isinstance(data, dict) or not isinstance(name := data.get(f"{key}_env"), str):
        return data
    if data.get(key) is not None:
        raise Invalid(f"give either this or {key}", f"{key}_env")
    if not re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII):
        raise Invalid("must be the bare name of an environment variable", f"{key}_env")
    # A secret that was made from a file often ends with that file's newline.
    if not (value := os.environ.get(name, "").rstrip("\r\n")):
        raise Invalid(f"the environment variable {name} is not set, or is empty", f"{key}_env")
    return {**data, key: value}


def literal_variable(secret: SecretStr | None, key: str) -> str | None:
    """A warning, where a secret reads like a variable that its author expects to be expanded."""
    found = _LIKE_A_VARIABLE.fullmatch(secret.get_secret_value() if secret else "")
    if found is None:
        return None
    return (
        f"its {key} reads like a variable, but is taken as it stands; "
        f'to read the environment, write {key}_env = "{found[1] or "NAME"}"'
    )
