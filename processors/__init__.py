"""The domain: values and the time go in, values come out. Internal: import `sparecast`.

`planner` joins the steps, which docs/architecture.md lists.
"""
