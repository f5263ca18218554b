"""The room model: estimating the echo path from the speakers to the mics, and subtracting the echo.

`live` adapts the path with Kalman filters, `offline` fits it by least squares, and `postfilter`
suppresses what either leaves. docs/method.md defines the terms.
"""
