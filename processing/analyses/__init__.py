"""One module or package for each entry of `processing.analysis.KINDS`."""
