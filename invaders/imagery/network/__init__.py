"""The cortical network method of Besserve, Martinerie and Garnero (2008). Start with `detector`."""
