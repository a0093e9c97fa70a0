"""Learning a part's life from its history.

history -> partial -> cox -> published                     the procedure of the 2013 study
history -> likelihood -> contest -> selection -> model     the model to run
model -> evidence, drift, refit                            how good it is, and whether it still is
"""
