"""Reading the files that users keep their data in."""
