"""The domain: values and the time go in, values come out. Internal: import `sparecast`.

exceedances -> weekly_counts -> covariates -> lives -> renewals -> demand -> target -> alerts
event_log -> ledger (units, stock) ------------^

`planner` joins the steps.
"""
