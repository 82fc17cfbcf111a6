"""Ask whether three simulated sites grow alike, and draw them to sites.png."""

import sgmodels as sg

fish = sg.datasets.simulate_sites()
apart = sg.SomersVB.from_formula("length ~ age | site", fish).fit()
print(apart.equality_tests(), end="\n\n")

# One joint fit keeps the differences in size and pace, and shares the season.
formulas = {"Linf": "C(site)", "K": "C(site)"}
joint = sg.SomersVB.from_formula("length ~ age", fish, param_formulas=formulas).fit()
print(joint.summary(title="Shared Season (simulated data)"))
print(sg.compare({"apart": apart, "shared season": joint}))

typical = sg.TypicalVB.from_formula("length ~ age | site", fish).fit()
apart.plot_fit(others=[typical]).savefig("sites.png", dpi=110)
