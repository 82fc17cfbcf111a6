"""The statsmodels face: input, formulas, labelled results and summaries."""
