"""Headsets and markers on Lab Streaming Layer. Start with `lsl`."""
