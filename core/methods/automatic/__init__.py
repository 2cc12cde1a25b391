"""The automatic map: kriging on several scales, pooled by how well each predicts the samples."""
