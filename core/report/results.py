"""The report pages of the variogram, kriging, validation, trend surfaces and the comparison."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import astuple

from matplotlib.figure import Figure

from ..base.feedback import Feedback
from ..data.survey import Survey
from ..maps.thumbnails import Thumbnail
from ..methods.comparison import Entry
from ..methods.kriging.modelled_survey import ModelledSurvey
from ..methods.surfaces.regression import Coefficients
from ..validation.scores import Validation
from .data import add_data_section
from .figure import BLUE, GREY
from .maps import add_map_section
from .page import Page, format_cell
from .validation import SCORE_TITLES, add_validation_section
from .variogram import add_variogram_section


def model_page(
    title: str,
    modelled: ModelledSurvey,
    feedback: Feedback,
    thumbnails: Sequence[Thumbnail] = (),
    validation: Validation | None = None,
) -> Page:
    survey = modelled.survey
    page = Page(f"{title} of {survey.name}", feedback)
    add_map_section(page, thumbnails)
    if validation is not None:
        add_validation_section(page, validation, survey)
    if not thumbnails and (reach := modelled.fit.model.effective_range):
        page.opening(f"Samples are alike up to about {format_cell(reach)} {survey.frame.unit_label} apart.")
    add_model_sections(page, modelled, feedback)
    return page


def add_model_sections(page: Page, modelled: ModelledSurvey, feedback: Feedback) -> None:
    """The data, the variogram and any trend."""
    survey = modelled.survey
    add_data_section(page, survey)
    add_variogram_section(
        page, survey, modelled.trend_order, modelled.fit, modelled.empirical, feedback.quiet()
    )
    if modelled.coefficients is not None:
        _add_coefficients(page, modelled.coefficients, survey, "generalised least squares, from all samples")


def _add_coefficients(page: Page, coefficients: Coefficients, survey: Survey, method: str) -> None:
    page.heading("Trend")
    origin = "the layer's coordinates" if survey.frame.kind == "planar" else "metres from the samples' centre"
    page.paragraph(f"The trend of {survey.label} by {method}. x and y are {origin}.")
    page.table(["Term", "Estimate", "Standard error", "t", "p"], zip(*coefficients))


def trend_page(
    survey: Survey,
    method: str,
    coefficients: Coefficients,
    scores: Mapping[str, float],
    validation: Validation | None,
    thumbnails: Sequence[Thumbnail],
    feedback: Feedback,
) -> Page:
    page = Page(f"Trend surface of {survey.name}", feedback)
    add_map_section(page, thumbnails)
    _add_coefficients(page, coefficients, survey, method)
    page.table(list(scores), [list(scores.values())])
    if validation is not None:
        add_validation_section(page, validation, survey)
    add_data_section(page, survey)
    return page


def comparison_page(entries: Sequence[Entry], winner: ModelledSurvey | None, feedback: Feedback) -> Page:
    best = entries[0]
    page = Page(f"Methods for {best.survey.name} compared", feedback)
    page.opening(f"Of {len(entries)} methods, {best.name} predicts best.")
    page.heading("Ranking")
    page.paragraph(
        f"The best is {best.name}. All methods were scored on the same held-out samples "
        f"({best.validation.description}). Differences of a few percent in RMSE can be chance."
    )

    def bars(figure: Figure) -> None:
        figure.set_size_inches(9, 0.8 + 0.22 * len(entries))
        axes = figure.subplots()
        shown = entries[::-1]
        errors = [entry.validation.scores.rmse for entry in shown]
        axes.barh(
            [entry.name for entry in shown], errors, color=[BLUE if entry.fit else GREY for entry in shown]
        )
        axes.set(xlabel=f"RMSE of {best.survey.name}", xlim=(0, min(errors[0], 4 * errors[-1]) * 1.05 or 1))
        axes.margins(y=0.01)
        for row, error in enumerate(errors):
            axes.text(0, row, f" {format_cell(error)}", color="white", fontsize=8, va="center")

    page.chart(bars, "The error of each method; kriging with a variogram is blue.")
    page.table(
        ["Method", *SCORE_TITLES],
        [[entry.name, *astuple(entry.validation.scores)] for entry in entries],
    )
    add_validation_section(page, best.validation, best.survey)
    add_data_section(page, best.survey)
    if winner is not None:
        add_variogram_section(
            page, winner.survey, winner.trend_order, winner.fit, winner.empirical, feedback.quiet()
        )
    return page
