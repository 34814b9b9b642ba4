"""Files and streams: opening inputs, naming them, cutting their text, and writing outputs safely."""
