"""Fit seasonal growth to simulated lengths without ages, and draw it to frequencies.png."""

import sgmodels as sg

catch = sg.datasets.simulate_catch()
somers = sg.SomersLFQ.from_formula("length ~ date", catch, weights="count").fit()
typical = sg.TypicalLFQ.from_formula("length ~ date", catch, weights="count").fit()
print(somers.summary(title="Somers Length-Frequency Model (simulated data)"))
print("Is there a season?", somers.compare_lr_test(typical))
somers.plot_fit().savefig("frequencies.png", dpi=90)
