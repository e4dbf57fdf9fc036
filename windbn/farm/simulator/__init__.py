"""The discrete-event simulator of a farm's failures, repairs and services.

A *run* is one life of the farm. Its time is in hours from midnight on 1 January of the first year. A failure or a
service raises a *job*. A crew works on a job in one or more *stints*, since it must go home when the shift or the good
weather ends. A turbine that a failure has brought down has a *stop*.

The event loop is ``Run.simulate``. It merges two sources of events, in order of time:

1. *Foreseen* events are drawn before the run starts. They are the services, and the failures whose process no repair
   changes. Such a failure is dropped if it finds its turbine stopped.
2. The *agenda* is a heap of events that depend on what has happened so far: the failure of a part that was replaced,
   the end of a stint, a vessel's return to port, the start and end of a charter, and the opening of a weather window.

After each foreseen event that raises a job, and after the last event of each moment on the agenda,
``Logistics.dispatch`` starts every waiting job for which there is a vessel, a crew and a window. The loop only records
jobs, stints, stops and charters. ``Accounts`` adds them up afterwards, with arrays.

Each module has one part in this:

- ``setting``: a farm with its weather and seed. ``Setting.simulate`` is the way in, and makes one run.
- ``weather``: the hourly wind and waves of a run, from a record or a generator.
- ``access``: the windows in which the shift and the weather let a vessel set out.
- ``failures``: the foreseen events, the parts of the other failures, and the limits on the size of a run.
- ``clocks``: the random streams, and the time of one part's next failure.
- ``tree_turbine``: the parts of a fault tree, and whether those that have failed stop the turbine.
- ``run``: the event loop, and what a failure or a finished job does to its turbine.
- ``fleets``: the state of vessels, trips and jobs.
- ``logistics``: the agenda, and the rules by which jobs get vessels and crews.
- ``accounts``: each year's downtime, energy and costs.
- ``log``: the list of a run's events, for a user who asks for it.
"""
