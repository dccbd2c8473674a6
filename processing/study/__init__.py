"""Statistics across subjects. docs/methods/agreement.md gives the methods."""
