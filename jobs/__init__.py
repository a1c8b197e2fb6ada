"""The jobs that users run. Each joins the steps below it, and owns the files that it writes."""
