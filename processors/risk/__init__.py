"""From a part's running units to the exchanges that each needs within a horizon.

`model` says what every model offers, and `choice` which one a part gets.
"""
