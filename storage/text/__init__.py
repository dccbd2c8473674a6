"""Text as people save it: the one place that decodes it, and finds its separator and decimal mark."""
