"""Make Python search for garbage less. The Makefile puts this folder in PYTHONPATH.

A build and its tests start hundreds of processes that import much and then end. Searching their
modules for garbage, as they load and again at the end, would take over a quarter of their time.
In a forked process, such as Sphinx makes for each page, a search also copies all the memory.
"""

import atexit
import gc

gc.set_threshold(100_000)
atexit.register(gc.freeze)
