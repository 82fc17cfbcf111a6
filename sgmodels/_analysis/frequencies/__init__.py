"""What a fit to length frequencies says, and how far it can be trusted."""
