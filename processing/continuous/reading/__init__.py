"""From a session and a pair to signals that are ready to analyse."""
