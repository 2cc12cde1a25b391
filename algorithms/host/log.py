"""The Processing log: messages with the labels that the dialog shows, and a summary at the end."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import QgsApplication

from ...core.base.feedback import Feedback

_NAME = re.compile(r"\b[A-Z][A-Z0-9_]+\b")
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")


def with_labels(message: str, algorithm: Any) -> str:
    """Adds the label of each parameter that a message names, since the dialog shows no names."""
    definitions = map(algorithm.parameterDefinition, dict.fromkeys(_NAME.findall(message)))
    pairs = [
        f"{each.name()} is '{each.description().split(' (')[0]}'"
        for each in definitions
        if each is not None and each.name() in message
    ]
    return f"{message} (In the dialog, {', '.join(pairs)}.)" if pairs else message


def feedback_for(log: Any, algorithm: Any) -> Feedback:
    """The core's feedback, on top of Processing's."""

    def is_cancelled() -> bool:
        # qgis_process learns of Ctrl-C through an event, and looks for one only when the progress moves.
        if QgsApplication.platform() == "qgis_process":
            QgsApplication.processEvents()
        return log.isCanceled()

    return Feedback(
        on_info=lambda text: log.pushInfo(with_labels(text, algorithm)),
        on_warning=lambda text: log.pushWarning(with_labels(text, algorithm)),
        on_progress=lambda fraction: log.setProgress(100 * fraction),
        is_cancelled=is_cancelled,
    )


def log_summary(log: Any, feedback: Feedback, files: dict[str, str]) -> None:
    """The findings, the gist of each warning, and `files`: where each output went, by its label."""
    topics = sorted(feedback.summary, key=lambda topic: topic != "Model")
    lines = [f"{topic}: {feedback.summary[topic]}" for topic in topics]
    lines += [f"Warning: {_SENTENCE_END.split(text)[0]}" for text in feedback.warnings] or ["No warnings."]
    lines += [f"{label}: {place}" for label, place in files.items()]
    for line in ("Summary", *(f"- {line}" for line in lines)):
        log.pushInfo(line)
