"""Says why a parameter's value is refused, where QGIS would only call it incorrect."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import QgsProperty

from .compat import is_null


def is_unset(value: Any) -> bool:
    return is_null(value) or (isinstance(value, (str, list)) and not value)


def explain_refusal(definition: Any, value: Any, context: Any) -> str:
    """An empty string where there is nothing to say."""
    if isinstance(value, QgsProperty):
        value = value.value(context.expressionContext())[0]
    if is_unset(value):
        return ""
    name = definition.name()
    if definition.type() == "enum" and value not in definition.options():
        return f"{name} is {value!r}, which is unknown. Choose one of: {', '.join(definition.options())}."
    if definition.type() == "number" and (rule := _broken_rule(definition, value)):
        return f"{name} is {value}; it must be {rule}. Correct it, or leave it unset."
    return ""


def _broken_rule(definition: Any, value: Any) -> str:
    try:
        number = float(value)
    except (TypeError, ValueError):
        return "a number, with a point for decimals"
    low, high = definition.minimum(), definition.maximum()
    if not math.isfinite(number):
        return "a finite number"
    if definition.dataType() == definition.Type.Integer and not number.is_integer():
        return "a whole number"
    if not low <= number <= high:
        return f"from {low:g} to {high:g}" if high < 1e300 else f"{low:g} or more"
    return ""
