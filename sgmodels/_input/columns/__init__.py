"""One column of a user's data: its values, dates and labels, matched to rows."""
