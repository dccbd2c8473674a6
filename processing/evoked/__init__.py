"""What the analyses of evoked responses share: filtering, epochs, peaks and their uncertainty."""
