"""What a job sends back."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Product:
    output: str
    headline: str | None = None
    detail: bytes | None = None
