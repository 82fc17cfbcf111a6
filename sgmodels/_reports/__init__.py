"""Summaries and tables, as text."""
