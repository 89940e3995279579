"""Test a set-up: `cap_check` grades electrodes, and `timing` measures the delay with a light sensor."""
