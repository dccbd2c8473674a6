"""What a technician does beside any tab: connecting, recording and recovering."""
