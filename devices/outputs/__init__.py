"""What WetDry sends out: triggers, sound and LSL streams."""
