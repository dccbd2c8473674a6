"""What the analyses of ongoing EEG share: choosing, reading and aligning signals, spectra and intervals."""
