"""The base of every table in `twmort.toml`."""

from pydantic import BaseModel, ConfigDict


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)

    @classmethod
    def dotted_keys(cls) -> list[str]:
        """Every key, such as `losses.discount_rate`."""
        return [
            key
            for name, field in cls.model_fields.items()
            for key in (
                [f"{name}.{each}" for each in field.default.dotted_keys()]
                if isinstance(field.default, Section)
                else [name]
            )
        ]
