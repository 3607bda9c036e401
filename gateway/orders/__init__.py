"""Order entry: FIX requests become engine commands, and order events become ExecutionReports.

`OrderEntry` passes a request to its session's `OrderRequestHandler`, which submits a command. The
`ExecutionReporter` applies each resulting event to the `OrderState`, and the member's
`ReportWriter`s send the reports. `standard` and `pillar` hold each dialect's handler and writer.
"""
