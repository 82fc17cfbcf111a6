"""Seasonal growth models for statsmodels."""
