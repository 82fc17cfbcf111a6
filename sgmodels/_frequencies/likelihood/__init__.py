"""The multinomial likelihood of cohorts in a catch, and its search."""
