"""From a driver's packets to numbered samples, gaps, time stamps and contact readings."""
