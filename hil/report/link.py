"""The link section of a run's report."""

from collections.abc import Mapping
from typing import Any

from hil.report import page


def link_section(link: Mapping[str, Any] | None) -> page.Section:
    return page.section("Link", page.facts(link) if link else None)
