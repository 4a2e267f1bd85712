"""Another name for `robustbw.charts`."""

from robustbw.charts import *  # noqa: F403
from robustbw.charts import __all__ as __all__
