"""Fit a seasonal growth curve to each of three simulated sites."""

import sgmodels as sg

fish = sg.datasets.simulate_sites()
by_site = sg.SomersVB.from_formula("length ~ age | site", data=fish).fit()
print(by_site.summary(title="Somers Growth by Site (simulated data)"))
