"""The jobs that a config asks for: what each depends on, its log, and the files of runs that it writes."""
