"""What the command line does for `ages`, `tags` and `frequencies`, and what those call."""
