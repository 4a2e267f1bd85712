import os
import sysconfig

from hypothesis import settings

# nbgrader runs alembic by name, and the virtual environment may not be activated.
os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])

# The same examples on every run, and no deadline: a busy machine is not a failure.
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=150)
settings.load_profile("seeded")
