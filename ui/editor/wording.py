"""The session's state in words."""

from __future__ import annotations

from ...algorithms.catalog.parameters import tr
from ...core.covariance.model import Variogram
from ...core.variogram.editing import Grips
from .session import Session


def _number(value: float) -> str:
    return f"{value:,.0f}" if 1e3 <= value < 1e12 else f"{value:.4g}"


def grip_labels(grips: Grips) -> tuple[str, str]:
    """For the level and the distance of the structure in hand."""
    if len(grips.model.structures) == 1:
        level = tr("sill {value}")
        distance = tr("effective range {value}")
    else:
        level = tr("with structure {number}: {value}")
        distance = tr("structure {number} reaches {value}")
    number = grips.index + 1
    return (
        level.format(number=number, value=_number(grips.level)),
        distance.format(number=number, value=_number(grips.distance)),
    )


def whole_model_label(model: Variogram, unit: str) -> str:
    """Where the curve of several structures levels off."""
    if model.sill is None or model.effective_range is None:
        return tr("The whole model has no sill")
    text = tr("Whole model: sill {sill}, effective range {distance} {unit}")
    return text.format(sill=_number(model.sill), distance=_number(model.effective_range), unit=unit)


def step_caption(step: str) -> str:
    return {
        "rows": tr("Reading the layer…"),
        "bins": tr("Pairing the samples…"),
        "fit": tr("Fitting the model…"),
        "validation": tr("Cross-validating…"),
        "preview": tr("Drawing the map…"),
    }.get(step, tr("Working…"))


def status(session: Session) -> str:
    if not session.is_complete:
        return ""
    if session.is_fitted:
        text = tr("{count} samples; fitted model. Drag the squares or the dashed lines to change it.")
    else:
        text = tr("{count} samples; your own model. Fit replaces it.")
    return text.format(count=f"{len(session.results['survey'].samples):,}")


def messages(session: Session) -> list[str]:
    """What stopped the work, and then the warnings."""
    source = session.settings.source
    saved = session.settings.saved
    texts = [text for text in (session.refusal, session.error) if text]
    if source is None:
        return texts or [
            tr("Choose a point layer and a field. The plugin's menu has samples and a table import.")
        ]
    if saved is not None:
        then = (saved.field or source.field, *saved.covariate_names)
        now = (source.field, *source.covariates.names)
        if then != now:
            text = tr("The file was fitted to {then}, but the field and covariates here are {now}.")
            texts.append(text.format(then=", ".join(then), now=", ".join(now)))
    texts += session.warnings
    if session.is_complete and session.results["fit"].method and not session.fits_bins:
        texts.append(
            tr(
                "This fit uses the samples themselves, where near pairs count most, so the curve may leave "
                "the far bins. To follow the bins, fit by cressie or distance."
            )
        )
    return texts
