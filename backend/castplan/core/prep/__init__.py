"""Plans that hold PrEP as well as support.

PrEP cuts paths, so sets of candidates no longer say what a plan averts. A plan here is a mask over
*recipients*: the candidates, and then the people who could be given PrEP.
"""
