"""Work on EEG that has been recorded, or on a set-up before play. Nothing here runs during a game.

`recordings` turns the user's paths into labelled recordings for the rooms beside it. `classifier` stays at this path,
since saved estimators name it.
"""
