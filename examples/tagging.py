"""Fit seasonal growth to simulated tag returns, and draw it to tagging.png."""

import sgmodels as sg

tags = sg.datasets.simulate_tags()
somers = sg.SomersTag.from_formula("L2 ~ L1 + T1 + T2", tags).fit()
typical = sg.TypicalTag.from_formula("L2 ~ L1 + T1 + T2", tags).fit()
print(somers.summary(title="Somers Tagging Model (simulated data)"))
print("Is there a season?", somers.compare_lr_test(typical))
print(somers.conf_int_profile())
somers.plot_fit().savefig("tagging.png", dpi=110)
