"""The status page and the reports, served read-only.

They have a process and a port of their own, so they answer while Prefect does not, and working
out the status never holds up Prefect's API.
"""
