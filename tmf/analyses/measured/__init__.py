"""What was measured on the rig: the anchor, inspections and thermocouples."""
