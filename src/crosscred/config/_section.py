"""What all settings files share: unknown keys are errors, and errors name their place."""

from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from crosscred.errors import ConfigError, suggest

Share = Annotated[float, Field(ge=0, le=1)]
PartShare = Annotated[float, Field(ge=0, lt=1)]


class Section(BaseModel):
    """A group of settings."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, given: Any) -> Any:
        if isinstance(given, dict) and (unknown := [k for k in given if k not in cls.model_fields]):
            raise ValueError(
                " ".join(f"unknown key {k!r}. {suggest(str(k), cls.model_fields)}" for k in unknown)
            )
        return given

    @classmethod
    def parse(cls, given: object, origin: str) -> Self:
        """Validate what was read from `origin`, and report all its mistakes in one error.

        The message shows no values, because a value may be a password.
        """
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            lines = [
                f"{origin}{_place(problem['loc'])}: {problem['msg'].removeprefix('Value error, ')}"
                for problem in error.errors()
            ]
            raise ConfigError("\n".join(lines)) from None


def _place(path: tuple[int | str, ...]) -> str:
    steps = [f"[{step + 1}]" if isinstance(step, int) else f".{step}" for step in path]
    keys = "".join(step for step in steps if not step.startswith(".<"))  # "<tag>" of a union
    return f", at {keys.removeprefix('.')}" if keys else ""
