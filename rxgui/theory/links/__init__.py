"""Bit error rates and information, in theory.

x(m) is the count read in symbol m, and b(m) the level that was sent. What earlier symbols leave in
x(m) is intersymbol interference. A detector makes a statistic y(m) of the counts, and compares it
with thresholds. `scenario.decisions` takes the joint law of b and y, averaged over the symbols of a
message, to error rates and information.

`exact` has that law where molecules are independent, and `estimate` approximates the rest.
`feedback` and `channel` are what two detectors know from theory.
"""
