"""Another name for `twmort.products.groups.group_methods`, kept for programs that import it."""

import sys

from twmort.products.groups import group_methods

sys.modules[__name__] = group_methods
