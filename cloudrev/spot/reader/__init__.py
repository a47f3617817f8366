"""From a user's own prices to a history. Every form of file takes the same steps, which number the modules.

The numbers follow the data, not the imports. To find where a table starts, step 3 must already ask step 4
what a column's name means.
"""

from .step5_history import read_history

__all__ = ["read_history"]
