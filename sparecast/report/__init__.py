"""The report for people: one HTML file that needs no script and nothing from outside."""
