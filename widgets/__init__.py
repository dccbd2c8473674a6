"""Views: they are handed data and emit signals, and compute and open nothing."""
