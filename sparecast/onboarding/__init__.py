"""From an operator's files to a first configuration.

survey (with vocabulary) -> draft
"""
