"""Fills the page templates. Every value is escaped, and a page loads nothing from elsewhere."""

from typing import Any

import jinja2

from fairtt.core.version import VERSION

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("fairtt.report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}


def page(template: str, **values: Any) -> str:
    return _TEMPLATES.get_template(template).render(version=VERSION, **values)
