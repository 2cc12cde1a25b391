"""From results to layers, files and styles."""
