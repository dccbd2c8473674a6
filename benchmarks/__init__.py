"""Speed and memory, each beside a peer in the same run."""

import app  # noqa: F401  It sets numpy's threads as the product has them, before numpy loads.
