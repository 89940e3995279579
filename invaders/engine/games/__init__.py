"""The games and the other tasks that flash, each written as a script that advances by one step a frame."""
