"""Hands the project's datum shifts to the core, which would otherwise choose its own."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform

from ...core.data.projection import LinkedCrs


def linked_crs(crs: str, sample_crs: str, transforms: Any) -> str:
    """`crs`, tied to the samples' by the operation that QGIS uses under the transform context."""
    if not crs or not sample_crs or crs == sample_crs:
        return crs
    ends = QgsCoordinateReferenceSystem(crs), QgsCoordinateReferenceSystem(sample_crs)
    pipeline = QgsCoordinateTransform(*ends, transforms).instantiatedCoordinateOperationDetails().proj
    if "proj=" not in pipeline:  # QGIS leaves the choice for each point to PROJ, as the core does
        return crs
    return LinkedCrs.of(crs, sample_crs, pipeline, transforms.mustReverseCoordinateOperation(*ends))
