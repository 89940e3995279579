"""From flashes and EEG to a belief about the watched alien. Start with `decoder`, then `default`.

`paper`, `means` and `unit` keep their names and attributes, since a saved `PaperClassifier` holds their objects.
"""
