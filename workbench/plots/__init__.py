"""From a problem or a run to something to draw. Nothing here knows of widgets."""
