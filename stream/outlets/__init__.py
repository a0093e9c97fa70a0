"""Where messages go: people, other programs and ERPs.

A courier takes one outlet's messages from the outbox. An outlet either delivers a message, or
raises `Failed` to be tried again, or `Refused` to wait for a person.
"""
