"""Views for getting ready to record: devices, contact and the session details."""
