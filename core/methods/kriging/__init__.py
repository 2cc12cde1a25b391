"""Simple, ordinary and universal kriging."""
