import signal

from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

# A shell starts a background job with SIGINT ignored, and child processes inherit that. Tests of
# Ctrl-C need it as it is at a terminal.
signal.signal(signal.SIGINT, signal.default_int_handler)
